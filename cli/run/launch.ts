import { spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, mkdtempSync, constants as modes, rmSync, statSync, writeFileSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { isatty } from "node:tty";
import { messageOf } from "../../src/chat/index.ts";
import { ConfigError } from "../../src/config/index.ts";
import type { Agent, Link } from "./agents.ts";
import { argumentsFor, isLoopback } from "./settings.ts";

/** A terminal sends these to the agent itself, and agents take a second Ctrl+C to mean "quit". */
const KEYBOARD_SIGNALS = ["SIGINT", "SIGQUIT"] as const;
const SIGNALS = [...KEYBOARD_SIGNALS, "SIGTERM", "SIGHUP"] as const;

/** Where the program is on the PATH. */
export function findProgram(program: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, program)).find(isExecutable);
}

/** Runs the agent to its end, and gives its exit code as a shell would. */
export async function launch(
  agent: Agent,
  path: string,
  given: Omit<Link, "file">,
  userArgs: readonly string[],
): Promise<number> {
  let folder: string | undefined;
  try {
    folder = agent.file && mkdtempSync(join(tmpdir(), "deltaproxy-run-"));
    const link = { ...given, file: join(folder ?? "", agent.file?.name ?? "") };
    if (agent.file) writeFileSync(link.file, agent.file.text(link), { mode: 0o600 });
    const child = spawn(path, argumentsFor(agent, link, userArgs), { stdio: "inherit", env: environment(agent, link) });
    const fromTerminal: readonly string[] = [0, 1, 2].some(isatty) ? KEYBOARD_SIGNALS : [];
    // The handlers stay afterwards, so that one Ctrl+C too many does not cut the clearing up short.
    for (const signal of SIGNALS) process.on(signal, () => fromTerminal.includes(signal) || child.kill(signal));
    const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
    return code ?? 128 + constants.signals[signal];
  } catch (error) {
    throw new ConfigError(`Cannot start ${path}: ${messageOf(error)}. Check that it runs by itself.`);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

function environment(agent: Agent, link: Link): NodeJS.ProcessEnv {
  const { env } = process;
  const hasOutboundProxy = Object.keys(env).some((name) => /^(https?|all)_proxy$/i.test(name));
  const direct = [env.NO_PROXY || env.no_proxy, new URL(link.url).hostname].filter(Boolean).join(",");
  return {
    ...env,
    ...(hasOutboundProxy && isLoopback(link.url) && { NO_PROXY: direct, no_proxy: direct }),
    // The agent is not handed the master key, and a deltaproxy command that it runs counts towards the run.
    DELTAPROXY_API_KEY: link.key,
    DELTAPROXY_URL: link.url,
    ...agent.env?.(link),
  };
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, modes.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
