import { analyse } from "../../src/routing/index.ts";
import { requestOf } from "./request.ts";

const ROUNDS = 5;
const LEAST_CALLS = 100;
const HUGE = 1_000_000;

/** Text that is repeated to a megabyte, each aimed at a different part of the analysis. */
const AWKWARD = [
  "a",
  " ",
  "\n",
  "a\n",
  "<",
  "<task ",
  "<task>",
  "<skill>a</skill>",
  '"',
  "“",
  "1 ",
  "re ",
  "a.b ",
  "é ",
  "全",
  "전체 ",
];

/** Microseconds of CPU per call, in the best of a few rounds. */
function microseconds(prompts: readonly string[]): number {
  const calls = Array.from({ length: Math.ceil(LEAST_CALLS / prompts.length) }, () => prompts).flat();
  const round = (): number => {
    const requests = calls.map(requestOf);
    const start = process.cpuUsage();
    for (const request of requests) analyse(request);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / calls.length;
  };
  return Math.round(Math.min(...Array.from({ length: ROUNDS }, round)));
}

export function reportSpeed(sets: Readonly<Record<string, readonly string[]>>): void {
  const worst = Math.max(...AWKWARD.map((text) => microseconds([text.repeat(HUGE / text.length)])));
  console.log("\nCPU per call, on a message that was not seen before");
  console.table({
    ...Object.fromEntries(Object.entries(sets).map(([name, prompts]) => [name, { µs: microseconds(prompts) }])),
    [`worst of ${AWKWARD.length} awkward megabytes`]: { µs: worst },
  });
}
