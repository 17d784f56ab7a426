import type { LineIndex, Origin } from "./lines.ts";
import { looksLikeMarker, marker } from "./marker.ts";
import { escapeLine, jsonPassages, type Passage, plainPassage } from "./passages.ts";
import { findRuns, type Run } from "./runs.ts";

/** A marker must hide this many times its own length. */
const MIN_GAIN = 1.5;

export interface FoldedText {
  readonly text: string;
  readonly markers: number;
}

/** Adds a text to the index as it is. Without an origin no marker will point at it, but none will be confusable with it. */
export function addText(index: LineIndex, text: string, origin?: Origin): void {
  for (const passage of passagesOf(index, text)) addPassage(index, passage, origin);
}

/** Adds a tool result's text to the index, and gives it with its repeated runs folded. */
export function foldText(index: LineIndex, text: string, origin: Origin): FoldedText {
  const passages = passagesOf(index, text);
  // Real markers beside a false one would lend it credit.
  if (passages.some(({ lines }) => lines.some(looksLikeMarker))) {
    for (const passage of passages) addPassage(index, passage, origin);
    return { text, markers: 0 };
  }
  let folded = "";
  let copied = 0;
  let markers = 0;
  for (const passage of passages) {
    const result = foldPassage(index, passage, origin);
    if (result.markers === 0) continue;
    folded += text.slice(copied, passage.start) + result.text;
    copied = passage.end;
    markers += result.markers;
  }
  return { text: folded + text.slice(copied), markers };
}

/** JSON is folded only inside its strings, but its own lines could still be mistaken for a run, so they are indexed. */
function passagesOf(index: LineIndex, text: string): Passage[] {
  const strings = jsonPassages(text);
  if (!strings) return [plainPassage(text)];
  if (text.includes("\n")) index.add(plainPassage(text));
  return strings;
}

function addPassage(index: LineIndex, passage: Passage, origin?: Origin): void {
  const start = index.add(passage);
  if (origin) index.offer(start, index.lines.length, origin);
}

function foldPassage(index: LineIndex, passage: Passage, origin: Origin): FoldedText {
  const start = index.add(passage);
  // A marker names its source only where that differs from the previous marker's.
  const markerFor = (run: Run, previous?: Run): string =>
    marker(run.last - run.first - 1, run.origin === previous?.origin ? undefined : describe(run.origin, origin));
  const runs = findRuns(index.lines, start, (run, previous) => MIN_GAIN * markerFor(run, previous).length);
  const spelt = passage.escaped ?? passage.lines;
  const pieces: (readonly string[])[] = [];
  let kept = start;
  for (const [position, run] of runs.entries()) {
    const line = markerFor(run, runs[position - 1]);
    pieces.push(spelt.slice(kept - start, run.first + 1 - start), [passage.escaped ? escapeLine(line) : line]);
    index.offer(kept, run.first + 1, origin);
    kept = run.last;
  }
  index.offer(kept, index.lines.length, origin);
  if (runs.length === 0) return { text: "", markers: 0 };
  pieces.push(spelt.slice(kept - start));
  return { text: pieces.flat().join(passage.escaped ? "\\n" : "\n"), markers: runs.length };
}

function describe(source: Origin, here: Origin): string {
  if (source.call === undefined || here.call === undefined || source.call > here.call) return source.label;
  const calls = here.call - source.call;
  return calls === 0 ? "this call" : `${source.label}, ${calls} ${calls === 1 ? "call" : "calls"} earlier`;
}
