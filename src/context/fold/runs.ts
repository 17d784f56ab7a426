import type { Line, Origin } from "./lines.ts";

/** Lines `first` to `last` repeat a source. Those two are kept, and the ones between them are hidden. */
export interface Run {
  readonly first: number;
  readonly last: number;
  readonly origin: Origin;
}

/** Whether hiding this many characters clearly pays for a marker that names this origin. */
export type Pays = (characters: number, origin: Origin) => boolean;

/** A common line has too many sources to try. The oldest are the likeliest to be whole, the newest to be current. */
const OLDEST_SOURCES = 8;
const NEWEST_SOURCES = 24;
/** Comparisons allowed per line for ruling out other readings. When they are spent, the rest stays whole. */
const CHECKS_PER_LINE = 256;
const MIN_CHECKS = 20_000;

/** The runs to fold in the passage that begins at `start` and ends the index, in order. Takes linear time. */
export function findRuns(lines: readonly Line[], start: number, pays: Pays): Run[] {
  const runs: Run[] = [];
  const budget = { checks: MIN_CHECKS + CHECKS_PER_LINE * (lines.length - start) };
  for (let at = start; at < lines.length && budget.checks > 0; ) {
    const match = longestMatch(lines, at);
    const pending = match ? [match] : [];
    for (let next = pending.pop(); next && budget.checks > 0; next = pending.pop()) {
      const run = withoutBlankEnds(lines, next);
      budget.checks -= next.last - next.first;
      if (run.last - run.first < 3 || !pays(hiddenCharacters(lines, run), run.origin)) continue;
      const split = firstDoubt(lines, run, budget);
      // Keeping the line on which two readings differ tells them apart.
      if (split !== undefined) pending.push({ ...run, first: split }, { ...run, last: split });
      else if (budget.checks > 0) runs.push(run);
    }
    at = Math.max(at + 1, match?.last ?? 0);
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

/** A blank line would not show the model where the run lies. */
function withoutBlankEnds(lines: readonly Line[], run: Run): Run {
  let { first, last } = run;
  while (first < last && !lines[first]?.body.text.trim()) first++;
  while (first < last && !lines[last]?.body.text.trim()) last--;
  return { ...run, first, last };
}

function hiddenCharacters(lines: readonly Line[], { first, last }: Run): number {
  let characters = 0;
  for (let at = first + 1; at < last; at++) characters += lines[at]?.size ?? 0;
  return characters;
}

/**
 * A reader knows only the run's ends and its length. Where another place in the prompt fits those but has other lines
 * between, this gives the position of the first line of the run that it contradicts.
 */
function firstDoubt(lines: readonly Line[], { first, last }: Run, budget: { checks: number }): number | undefined {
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
    for (let offset = 1; offset < span; offset++, budget.checks--) {
      if (!continuesAlike(lines[rival + offset], lines[first + offset])) return first + offset;
    }
  }
  return undefined;
}
