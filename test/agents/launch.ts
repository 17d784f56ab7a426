import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Launch } from "./agent.ts";
import { BASIC_PATH } from "./isolation.ts";

const TIME_LIMIT_MS = 180_000;

export interface Place {
  readonly home: string;
  readonly cwd: string;
  /** The file that takes all that the agent prints. */
  readonly log: string;
}

/** Runs an agent to its end, and gives its exit code: `null` when it ran out of time. */
export async function launch(program: string, how: Launch, place: Place): Promise<number | null> {
  for (const [name, content] of Object.entries(how.files ?? {})) {
    const path = join(place.home, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
  }
  const code = how.first ? await run(program, { ...how, args: how.first }, place) : 0;
  return code === 0 ? run(program, how, place) : code;
}

async function run(program: string, { args, env, stdin }: Launch, { home, cwd, log }: Place): Promise<number | null> {
  const output = openSync(log, "a");
  const child = spawn(program, args, {
    cwd,
    env: { PATH: BASIC_PATH, HOME: home, TMPDIR: home, ...env },
    stdio: [stdin ? "pipe" : "ignore", output, output],
    detached: true,
  });
  child.stdin?.end(stdin);
  const timer = setTimeout(() => child.kill("SIGKILL"), TIME_LIMIT_MS);
  try {
    return (await once(child, "exit"))[0];
  } finally {
    clearTimeout(timer);
    closeSync(output);
    if (child.pid) endGroup(child.pid);
  }
}

/** Agents leave shells and daemons behind. */
function endGroup(leader: number): void {
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // The group is already empty.
  }
}
