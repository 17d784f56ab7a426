/** `npm run test:agents [-- NAME…]`: real agents, through a real proxy, against simulated models. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { table } from "../../cli/table.ts";
import { messageOf } from "../../src/chat/index.ts";
import { install, ROOT } from "./install.ts";
import { isolated, isolationProblem, nodeCommand } from "./isolation.ts";
import { readTrial, type Trial, USUAL_TRIALS } from "./trials.ts";
import { CHECKS, type Check, type Verdict } from "./verdict.ts";

const COLUMNS = Object.keys(CHECKS) as Check[];
const BROKEN: Verdict = { checks: { done: false }, refusals: [], notes: [] };

function stop(message: string): never {
  console.error(message);
  process.exit(2);
}

function choose(names: readonly string[]): readonly Trial[] {
  try {
    return (names.length > 0 ? names : USUAL_TRIALS).map(readTrial);
  } catch (error) {
    stop(messageOf(error));
  }
}

const passed = ({ shortfalls }: Trial, { checks }: Verdict) =>
  COLUMNS.every((check) => checks[check] !== false || shortfalls.includes(check));

function run(trial: Trial): Verdict {
  install(trial.agent);
  console.error(`Running ${trial.name}`);
  const folder = mkdtempSync(join(tmpdir(), `deltaproxy-${trial.agent.name}-`));
  const command = isolated([...nodeCommand("trial.ts"), trial.name, folder], folder, [`AGENTS_DIR=${ROOT}`]);
  const { status, stdout } = spawnSync(...command, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  const verdict: Verdict = status === 0 ? JSON.parse(stdout) : BROKEN;
  for (const refusal of verdict.refusals) console.error(`  ${refusal}`);
  if (passed(trial, verdict) && !process.env.AGENTS_KEEP) rmSync(folder, { recursive: true, force: true });
  else console.error(`  See agent.log and traffic.json in ${folder}`);
  return verdict;
}

function row({ name, agent, back, shortfalls }: Trial, { checks, notes }: Verdict): string[] {
  const marks = COLUMNS.map((check) => {
    if (checks[check] === undefined) return "n/a";
    if (checks[check]) return "yes";
    return shortfalls.includes(check) ? "no, known" : "NO";
  });
  return [name, agent.version, back, ...marks, notes.join("; ")];
}

const trials = choose(process.argv.slice(2));
const problem = isolationProblem();
if (problem) stop(`No agent was run: that needs a network namespace (Linux, unshare and ip). ${problem}`);
const results = trials.map((trial) => [trial, run(trial)] as const);
const failed = results.filter((result) => !passed(...result)).length;

const head = ["trial", "version", "back end", ...COLUMNS, "notes"];
console.log(
  `\n${table(
    head,
    results.map((result) => row(...result)),
  )}\n`,
);
for (const [check, meaning] of Object.entries(CHECKS)) console.log(`${check}: ${meaning}`);
console.log(`\nThe back ends are simulated.\n${results.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
