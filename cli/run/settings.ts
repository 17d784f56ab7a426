import { loadConfig } from "../../src/config/index.ts";
import type { Listing } from "../../src/routing/index.ts";
import { lookUpModel } from "../model-name.ts";
import { print, printJson } from "../output.ts";
import { ApiError, type ProxyFlags, proxyApi } from "../proxy-api.ts";
import { table } from "../table.ts";
import type { Agent, Link } from "./agents.ts";
import type { App } from "./apps.ts";

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;
const PLACEHOLDER = "YOUR_KEY";
const KEY_REMARK = `Make ${PLACEHOLDER} with: deltaproxy keys add NAME --projects "*"`;
const USUAL_WINDOW = 128_000;
const MAX_OUTPUT = 32_000;

export interface LinkFlags extends ProxyFlags {
  readonly model: string;
  readonly project?: string;
  readonly json?: boolean;
}

export function isLoopback(url: string): boolean {
  return LOOPBACK.test(new URL(url).hostname);
}

/** Agents keep the output limit free in the window, and a local model's limit is its whole window. */
export function limitsOf(listing?: Listing): Pick<Link, "window" | "output"> {
  const window = listing?.context_window || USUAL_WINDOW;
  return { window, output: Math.min(listing?.max_output_tokens || MAX_OUTPUT, MAX_OUTPUT, Math.floor(window / 4)) };
}

export function projectHeader(project?: string): Link["headers"] {
  return project ? { "X-Project": project } : {};
}

/** Lines for a shell that start the agent as `run` would. */
export async function printAgent(agent: Agent, userArgs: readonly string[], flags: LinkFlags): Promise<void> {
  const link = await lastingLink(flags, agent.file ? `./${agent.file.name}` : "");
  const env = Object.entries(agent.env?.(link) ?? {});
  const command = [agent.program, ...argumentsFor(agent, link, userArgs)];
  const files = agent.file ? [[link.file, agent.file.text(link)] as const] : [];
  if (flags.json) {
    const variables = env.map(([name, value]) => [name, value ?? null]);
    return printJson({ env: Object.fromEntries(variables), files: Object.fromEntries(files), command });
  }
  // Exported, these would stay in the shell, where a proxy started later would take them for providers' keys.
  const removed = env.flatMap(([name, value]) => (value === undefined ? `-u ${name}` : []));
  const given = env.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${quoted(value)}`));
  const prefix = env.length > 0 ? [["env", ...removed].join(" "), ...given] : [];
  print(
    `# ${agent.title} on deltaproxy, which must be running.`,
    ...(link.key === PLACEHOLDER ? [`# ${KEY_REMARK}`] : []),
    ...files.map(([path, text]) => `cat > ${path} <<'END'\n${text}\nEND`),
    [...prefix, command.map(quoted).join(" ")].join(" \\\n  "),
  );
}

/** The fields to fill in. */
export async function printApp(app: App, flags: LinkFlags): Promise<void> {
  const fields = app.fields(await lastingLink(flags, ""));
  const remarks = [Object.values(fields).includes(PLACEHOLDER) && KEY_REMARK, app.remark].flatMap((text) => text || []);
  if (flags.json) printJson({ place: app.place, fields, remarks });
  else
    print(`In ${app.title}, open ${app.place}.`, "", table(["Field", "Value"], Object.entries(fields)), "", ...remarks);
}

export function argumentsFor(agent: Agent, link: Link, userArgs: readonly string[]): string[] {
  const at = userArgs.findIndex((argument) => agent.argsBefore?.test(argument));
  return userArgs.toSpliced(Math.max(0, at), 0, ...(agent.args?.(link) ?? []));
}

/** Never with the master key: these settings get pasted into other programs, and into bug reports. */
async function lastingLink(flags: LinkFlags, file: string): Promise<Link> {
  const api = proxyApi(flags);
  const { config } = loadConfig({ configFile: flags.config, asClient: true });
  const listing = await lookUpModel(api, flags.model).catch((error: unknown) => {
    if (error instanceof ApiError && error.status === 404) throw error;
    return undefined;
  });
  const key = isLoopback(api.url) && !config.server.api_key ? "none-needed" : PLACEHOLDER;
  return { url: api.url, key, model: flags.model, ...limitsOf(listing), headers: projectHeader(flags.project), file };
}

function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
