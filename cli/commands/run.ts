import { ConfigError, suggest } from "../../src/config/index.ts";
import { lookUpModel } from "../model-name.ts";
import { note } from "../output.ts";
import { type Reached, reachProxy } from "../reach.ts";
import { openAccount } from "../run/account.ts";
import { AGENTS, type Link } from "../run/agents.ts";
import { APPS } from "../run/apps.ts";
import { findProgram, launch } from "../run/launch.ts";
import { type WatchFlags, watchProject } from "../run/project.ts";
import { type LinkFlags, limitsOf, printAgent, printApp, projectHeader } from "../run/settings.ts";

/** As a shell has it. */
const COMMAND_NOT_FOUND = 127;

export interface RunFlags extends LinkFlags, WatchFlags {
  readonly budget?: number;
  readonly print?: boolean;
}

/** `deltaproxy run` */
export async function run(name: string, args: readonly string[], flags: RunFlags): Promise<void> {
  const app = APPS.get(name);
  if (app) return printApp(app, flags);
  const agent = AGENTS.get(name);
  if (!agent)
    throw new ConfigError(`There is no agent "${name}". ${suggest(name, [...AGENTS.keys(), ...APPS.keys()])}`);
  if (flags.print || flags.json) return printAgent(agent, args, flags);

  const path = findProgram(agent.program);
  if (!path) {
    note(`Cannot start ${agent.title}: "${agent.program}" is not on the PATH. Install it with: ${agent.install}`);
    process.exitCode = COMMAND_NOT_FOUND;
    return;
  }
  const proxy = await reachProxy(flags);
  const start = (link: Omit<Link, "file">): Promise<number> => launch(agent, path, link, args);
  process.exitCode = await runOn(proxy, name, flags, start).finally(proxy.close);
}

async function runOn(
  { api, own }: Reached,
  agent: string,
  flags: RunFlags,
  start: (link: Omit<Link, "file">) => Promise<number>,
): Promise<number> {
  const { model, budget } = flags;
  const listing = await lookUpModel(api, model);
  if (listing.models?.length === 0) {
    throw new ConfigError(`No model is available for "${model}". Run "deltaproxy doctor" to see why.`);
  }
  const { project, close } = await watchProject(api, flags);
  try {
    const account = await openAccount(api, { agent, model, project, budget });
    const place = `${new URL(api.url).origin}${own ? " (started for this run)" : ""}`;
    note(`deltaproxy: ${agent} on ${place}, model ${model}${project ? `, project ${project}` : ""}`);
    const link = { url: api.url, key: account.key, model, ...limitsOf(listing), headers: projectHeader(project) };
    return await start(link).finally(account.close);
  } finally {
    await close();
  }
}
