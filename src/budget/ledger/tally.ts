import { type Histogram, merge, observe } from "./histogram.ts";
import { AMOUNTS, type Row } from "./row.ts";

const SUMS = ["attempts", "failures", "estimated", "requests", "chats", "local_chats", ...AMOUNTS] as const;

/** Any number of rows, added up. It is stored as JSON. */
export interface Tally {
  readonly sums: Record<(typeof SUMS)[number], number>;
  readonly total_ms: Histogram;
  readonly first_content_ms: Histogram;
}

const ZEROS = Object.fromEntries(SUMS.map((name) => [name, 0])) as Tally["sums"];

export function emptyTally(): Tally {
  return { sums: { ...ZEROS }, total_ms: {}, first_content_ms: {} };
}

export function addRow(tally: Tally, row: Row): void {
  const { sums } = tally;
  for (const name of AMOUNTS) sums[name] += row[name];
  sums.attempts++;
  sums.estimated += row.estimated;
  if (row.outcome !== "ok") {
    sums.failures++;
    return;
  }
  // A request has at most one attempt that succeeds, apart from the judge's.
  if (row.kind !== "judge") sums.requests++;
  // Quick local embeddings would flatter both the local share and the latency.
  if (row.kind !== "chat") return;
  sums.chats++;
  sums.local_chats += row.local;
  observe(tally.total_ms, row.total_ms);
  if (row.first_content_ms !== null) observe(tally.first_content_ms, row.first_content_ms);
}

export function addTally(into: Tally, from: Tally): void {
  for (const name of SUMS) into.sums[name] += from.sums[name];
  merge(into.total_ms, from.total_ms);
  merge(into.first_content_ms, from.first_content_ms);
}

/** The tally of that name, added if need be. */
export function tallyIn(tallies: Map<string, Tally>, name: string): Tally {
  const tally = tallies.get(name) ?? emptyTally();
  tallies.set(name, tally);
  return tally;
}
