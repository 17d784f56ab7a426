import type { Vitals } from "../../test/robustness/probe.ts";
import type { reconcile } from "./reconcile.ts";

export interface Sample extends Vitals {
  readonly streams: number;
}

export interface Findings {
  /** Under load, evenly spaced. */
  readonly samples: readonly Sample[];
  readonly idleBefore: Vitals;
  readonly idleAfter: Vitals;
  readonly outcomes: ReadonlyMap<string, number>;
  readonly logged: { faults: number; reloads: number; injections: number };
  readonly openCalls: number;
  readonly budget: { spent_usd: number; held_usd: number };
  readonly books: ReturnType<typeof reconcile>;
  /** A short run ends before the proxy's bounded memories have filled. */
  readonly judgesMemory: boolean;
}

const MOST_GROWTH = 0.1;
const SPARE_HANDLES = 5;

type Check = readonly [passed: boolean, words: string];

export function verdict(findings: Findings): Check[] {
  const { samples, idleBefore, idleAfter, outcomes, logged, openCalls } = findings;
  const wrong = [...outcomes.keys()].filter((outcome) => outcome.startsWith("WRONG"));
  const returns = (name: "handles" | "files"): Check => [
    idleAfter[name] <= idleBefore[name] + SPARE_HANDLES,
    `${name} at rest: ${idleBefore[name]} before, ${idleAfter[name]} after`,
  ];
  const memories = findings.judgesMemory ? (["heapMb", "buffersMb", "rssMb", "handles"] as const) : [];
  return [
    [wrong.length === 0 && outcomes.has("whole"), "every request ended in time, whole or with an error"],
    [logged.faults === 0, `${logged.faults} faults of the proxy's own in its log`],
    [logged.reloads > 0 && logged.injections > 0, `${logged.reloads} reloads, ${logged.injections} injected replies`],
    [openCalls === 0, `${openCalls} upstream calls left open`],
    returns("handles"),
    returns("files"),
    ...memories.map((name) => staysFlat(samples, name)),
    ...money(findings),
  ];
}

function staysFlat(samples: readonly Sample[], name: keyof Sample): Check {
  const quarter = Math.floor(samples.length / 4);
  const [second, last] = [samples.slice(quarter, 2 * quarter), samples.slice(-quarter)];
  const [early, late] = [median(second, name), median(last, name)];
  return [late <= early * (1 + MOST_GROWTH), `${name}: ${early} in the second quarter, ${late} in the last`];
}

export function median(samples: readonly Sample[], name: keyof Sample): number {
  return Math.round(samples.map((sample) => sample[name]).sort((a, b) => a - b)[samples.length >> 1] ?? 0);
}

function money({ budget, books: { clean, troubled, missing } }: Findings): Check[] {
  const usd = (micros: number): string => `$${(micros / 1e6).toFixed(6)}`;
  const against = ({ requests, ledger, billed }: typeof clean): string =>
    `${requests} requests, ledger ${usd(ledger)}, billed ${usd(billed)}`;
  const [total, spent] = [clean.ledger + troubled.ledger, Math.round(budget.spent_usd * 1e6)];
  return [
    [budget.held_usd === 0, `$${budget.held_usd} still held`],
    [spent === total, `the budget counts ${usd(spent)}, the ledger ${usd(total)}`],
    [missing === 0, `${missing} billed requests missing from the ledger`],
    [clean.differing === 0, `without a fault: ${against(clean)}, ${clean.differing} differ`],
    [troubled.ledger >= troubled.billed, `with a fault or a cancel: ${against(troubled)}, ${troubled.under} under`],
  ];
}
