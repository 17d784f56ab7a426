import type { Line, Origin } from "./lines.ts";

/** Lines `first` to `last` repeat a source. Those two are kept, and the ones between them are hidden. */
export interface Run {
  readonly first: number;
  readonly last: number;
  readonly origin: Origin;
}

/** The characters that a run must hide to be worth its marker. */
export type Price = (run: Run, previous?: Run) => number;

/** A common line has too many sources to try. The oldest are the likeliest to be whole, the newest to be current. */
const OLDEST_SOURCES = 8;
const NEWEST_SOURCES = 24;
const RETRIED_LINES = 8;
/** Comparisons allowed per line for ruling out other readings. When they are spent, the rest stays whole. */
const CHECKS_PER_LINE = 256;
const MIN_CHECKS = 1000;

/** The runs to fold in the passage that begins at `start` and ends the index, in order. Takes linear time. */
export function findRuns(lines: readonly Line[], start: number, price: Price): Run[] {
  const runs: Run[] = [];
  const budget = { checks: MIN_CHECKS + CHECKS_PER_LINE * (lines.length - start) };
  for (let at = start; at < lines.length && budget.checks > 0; ) {
    const match = longestMatch(lines, at);
    const pending = match ? [match] : [];
    for (let next = pending.pop(); next && budget.checks > 0; next = pending.pop()) {
      const run = anchored(lines, next);
      budget.checks -= next.last - next.first;
      if (run.last - run.first < 2 || hiddenCharacters(lines, run) < price(run, runs.at(-1))) continue;
      const split = findDoubt(lines, run, budget);
      // Keeping the line on which two readings differ tells them apart.
      if (split !== undefined) pending.push({ ...run, first: split }, { ...run, last: split });
      else if (budget.checks > 0) runs.push(run);
    }
    // Inside a short match that was not folded, a longer one may begin.
    at = Math.max(at + 1, runs.at(-1)?.last ?? 0, (match?.last ?? 0) - RETRIED_LINES);
  }
  return runs;
}

function longestMatch(lines: readonly Line[], first: number): Run | undefined {
  const all = lines[first]?.body.sources ?? [];
  const few = all.length <= OLDEST_SOURCES + NEWEST_SOURCES;
  let best: Run | undefined;
  for (const source of few ? all : [...all.slice(0, OLDEST_SOURCES), ...all.slice(-NEWEST_SOURCES)]) {
    let length = 1;
    while (lines[source + length]?.origin && continuesAlike(lines[source + length], lines[first + length])) length++;
    const origin = lines[source]?.origin;
    const last = first + length - 1;
    if (origin && last >= (best?.last ?? first + 1)) best = { first, last, origin };
  }
  return best;
}

function continuesAlike(a: Line | undefined, b: Line | undefined): boolean {
  return a !== undefined && b !== undefined && a.body === b.body && a.joined && b.joined;
}

/** Two blank ends would not show the model where the run lies. */
function anchored(lines: readonly Line[], run: Run): Run {
  const isBlank = (at: number): boolean => !lines[at]?.body.text.trim();
  let { first } = run;
  if (isBlank(run.last)) while (first < run.last && isBlank(first)) first++;
  return { ...run, first };
}

function hiddenCharacters(lines: readonly Line[], { first, last }: Run): number {
  let characters = 0;
  for (let at = first + 1; at < last; at++) characters += lines[at]?.size ?? 0;
  return characters;
}

/**
 * A reader knows only the run's ends and its length. Where another place in the prompt fits those but has other lines
 * between, this gives the position of a line of the run that it contradicts.
 */
function findDoubt(lines: readonly Line[], { first, last }: Run, budget: { checks: number }): number | undefined {
  const span = last - first;
  const heads = lines[first]?.body.alike ?? [];
  const tails = lines[last]?.body.alike ?? [];
  const [places, shift] = heads.length <= tails.length ? [heads, 0] : [tails, span];
  for (const place of places) {
    if (--budget.checks <= 0) break;
    const rival = place - shift;
    const head = lines[rival];
    const tail = lines[rival + span];
    if (head?.body.alike !== heads || tail?.body.alike !== tails || head.passage !== tail.passage) continue;
    for (let step = 1; step < span; step++, budget.checks--) {
      // From both ends inwards, since a cut near an end leaves most of the run under one marker.
      const offset = step % 2 === 1 ? (step + 1) / 2 : span - step / 2;
      if (!continuesAlike(lines[rival + offset], lines[first + offset])) return first + offset;
    }
  }
  return undefined;
}
