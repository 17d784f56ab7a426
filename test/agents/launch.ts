import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Agent, Settings, Target } from "./agent.ts";
import { programOf } from "./install.ts";
import { BASIC_PATH, nodeCommand } from "./isolation.ts";
import { FOLLOW_UP, TASK } from "./project.ts";

const TIME_LIMIT_MS = 180_000;

export interface Place extends Target {
  readonly cwd: string;
  /** The file that takes all that the agent prints. */
  readonly log: string;
}

/** An agent's exit code: `null` when it ran out of time. */
type Exit = Promise<number | null>;

/** Sets the agent up as a user would, and gives it the task, or a second message in the same conversation. */
export async function launch(agent: Agent, place: Place, resuming = false): Exit {
  const { args = [], env, files, first } = agent.setUp(place);
  const program = programOf(agent);
  const settings = { env: { ...env, ...agent.headless.env }, files: { ...files, ...agent.headless.files } };
  const code = first ? await run([program, ...first], settings, place) : 0;
  if (code !== 0) return code;
  if (resuming) return run([program, ...args, ...(agent.resume ?? []), FOLLOW_UP], settings, place);
  return giveTask(agent, [program, ...args], settings, place);
}

/** Leaves the set-up to `deltaproxy run`, which looks on the PATH: the pinned copy's folder comes first there. */
export function launchThroughCli(agent: Agent, place: Place): Exit {
  const command = [...nodeCommand("../../cli/main.ts"), "run", agent.name.replace("-code", ""), "--proxy", place.url];
  const own = { PATH: `${dirname(programOf(agent))}:${BASIC_PATH}`, DELTAPROXY_API_KEY: place.key };
  return giveTask(agent, [...command, "--"], { ...agent.headless, env: { ...agent.headless.env, ...own } }, place);
}

function giveTask({ headless, toolsets }: Agent, start: readonly string[], settings: Settings, place: Place): Exit {
  const command = [...start, ...(headless.args ?? [])];
  return toolsets.length > 0
    ? run([...command, TASK], settings, place)
    : run(command, settings, place, `${TASK}\n${FOLLOW_UP}\n`);
}

async function run([program = "", ...args]: string[], { env, files }: Settings, place: Place, stdin?: string): Exit {
  const { home, cwd, log } = place;
  for (const [name, content] of Object.entries(files ?? {})) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  const temporary = join(home, "tmp");
  mkdirSync(temporary, { recursive: true });
  const output = openSync(log, "a");
  const child = spawn(program, args, {
    cwd,
    env: { PATH: BASIC_PATH, HOME: home, TMPDIR: temporary, ...env },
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
