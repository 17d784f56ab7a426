/** `npm run test:agents [-- NAME…]`: real agents, through a real proxy, against simulated models. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { table } from "../../cli/table.ts";
import { install, ROOT } from "./install.ts";
import { isolated, isolationProblem } from "./isolation.ts";
import { TRIALS, type Trial } from "./trials.ts";
import { CHECKS, type Verdict } from "./verdict.ts";

const TRIAL = [
  process.execPath,
  "--import",
  import.meta.resolve("tsx"),
  fileURLToPath(import.meta.resolve("./trial.ts")),
];
const COLUMNS = Object.keys(CHECKS) as (keyof typeof CHECKS)[];
const BROKEN: Verdict = { checks: { done: false }, refusals: [], names: [], dropped: [] };

function stop(message: string): never {
  console.error(message);
  process.exit(2);
}

function choose(names: readonly string[]): readonly Trial[] {
  const known = TRIALS.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) stop(`There is no trial "${unknown}". Choose from: ${known.join(", ")}.`);
  return names.length > 0 ? TRIALS.filter(({ name }) => names.includes(name)) : TRIALS;
}

const passed = ({ checks }: Verdict) => !Object.values(checks).includes(false);

function run(trial: Trial): Verdict {
  install(trial.agent);
  console.error(`Running ${trial.name} on ${trial.back}`);
  const folder = mkdtempSync(join(tmpdir(), `deltaproxy-${trial.agent.name}-`));
  const command = isolated([...TRIAL, trial.name, folder], folder, [`AGENTS_DIR=${ROOT}`]);
  const { status, stdout } = spawnSync(...command, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  const verdict: Verdict = status === 0 ? JSON.parse(stdout) : BROKEN;
  for (const refusal of verdict.refusals) console.error(`  ${refusal}`);
  if (passed(verdict) && !process.env.AGENTS_KEEP) rmSync(folder, { recursive: true, force: true });
  else console.error(`  See agent.log and traffic.json in ${folder}`);
  return verdict;
}

function row({ name, agent, back }: Trial, { checks, names, dropped }: Verdict): string[] {
  const marks = COLUMNS.map((check) => (checks[check] === undefined ? "n/a" : checks[check] ? "yes" : "NO"));
  return [name, agent.version, agent.front, back, ...marks, names.join(", "), dropped.join(", ")];
}

const trials = choose(process.argv.slice(2));
const problem = isolationProblem();
if (problem) stop(`No agent was run: that needs a network namespace (Linux, unshare and ip). ${problem}`);
const results = trials.map((trial) => [trial, run(trial)] as const);
const failed = results.filter(([, verdict]) => !passed(verdict)).length;

const head = ["trial", "version", "speaks", "back end", ...COLUMNS, "in the ledger", "dropped"];
console.log(
  `\n${table(
    head,
    results.map((result) => row(...result)),
  )}\n`,
);
for (const [check, meaning] of Object.entries(CHECKS)) console.log(`${check}: ${meaning}`);
console.log(`\nThe back ends are simulated.\n${results.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
