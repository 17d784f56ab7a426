/** What a model takes one file to say, judged from the sightings of that file, oldest first. */

import { applyEdit, reflects } from "./edits.ts";
import type { Sighting } from "./sightings.ts";

const MAX_PENDING_EDITS = 50;
const LINES_SAMPLED = 200;
const LEAST_TELLING_LINE = 8;

export interface Sighted {
  readonly sightings: readonly Sighting[];
  /** Those from this index on came after the conversation last had the file's old text. */
  readonly newFrom: number;
}

interface Hunk {
  readonly before: string;
  readonly after: string;
  /** Old lines by which a reader could find the place. */
  readonly landmarks: readonly string[];
  readonly added: readonly string[];
}

/** Finds where the conversation last had the old text: in a read, through the agent's edit, or from us. */
export function sinceOldText(sightings: readonly Sighting[], oldText: string | undefined, newText: string): Sighted {
  const hasOldText = (sighting: Sighting): boolean => {
    if (sighting.source === "injection") return true;
    if (oldText === undefined) return false;
    if (sighting.source === "call")
      return !!sighting.edits?.length && sighting.edits.every((edit) => reflects(oldText, edit));
    return showsWhole(sighting, oldText) && !showsWhole(sighting, newText);
  };
  return { sightings, newFrom: sightings.findLastIndex(hasOldText) + 1 };
}

/**
 * The old text with the agent's own edits made. The watcher may be a moment behind the agent, and an edit may have
 * failed, so of the texts along the way the one nearest to the new text counts.
 */
export function believedText(
  { sightings, newFrom }: Sighted,
  oldText: string | undefined,
  newText: string,
): string | undefined {
  const edits = sightings.slice(newFrom).flatMap((sighting) => sighting.edits ?? []);
  if (edits.length === 0) return oldText;
  const lines = new Set(newText.split("\n"));
  let text = oldText;
  let nearest = { text, distance: text === undefined ? Number.POSITIVE_INFINITY : distance(text, lines) };
  for (const edit of edits.slice(-MAX_PENDING_EDITS)) {
    const edited = applyEdit(text, edit);
    if (edited === undefined) continue;
    if (edited === newText) return edited;
    const away = distance(edited, lines);
    text = edited;
    if (away <= nearest.distance) nearest = { text, distance: away };
  }
  return nearest.text;
}

/** Whether a hunk of a diff is news: the conversation shows the lines as they were, and has not shown the change. */
export function isNews(hunkText: string, { sightings, newFrom }: Sighted): boolean {
  const hunk = readHunk(hunkText);
  let hasBase = false;
  for (const [index, sighting] of [...sightings.entries()].reverse()) {
    if (index >= newFrom && showsChange(sighting, hunk)) return false;
    if (sighting.text().includes(hunk.before)) return true;
    hasBase ||= hunk.landmarks.some((line) => sighting.text().includes(line));
  }
  return hasBase;
}

function readHunk(text: string): Hunk {
  const lines = text.split("\n").slice(1);
  const marked = (...signs: string[]): string[] =>
    lines.filter((line) => signs.includes(line.charAt(0))).map((line) => line.slice(1));
  const old = marked(" ", "-");
  const added = marked("+").filter((line) => !old.includes(line));
  return { before: asLines(old), after: asLines(marked(" ", "+")), landmarks: old.filter(isTelling), added };
}

function showsChange(sighting: Sighting, { before, after, added }: Hunk): boolean {
  const text = sighting.text();
  if (text.includes(after) && (after.includes(before) || !text.includes(before))) return true;
  if (!added.some(isTelling)) return false;
  // A script may hold the new lines anywhere, even inside its own. A short read lacks the lines around them.
  if (sighting.source === "call") return added.every((line) => text.includes(line));
  return !text.includes(before) && added.every((line) => text.includes(asLines([line])));
}

export function showsWhole(sighting: Sighting, text: string): boolean {
  return sighting.text().includes(asLines([text.trimEnd()]));
}

export function showsPart(sighting: Sighting, text: string): boolean {
  const lines = text.split("\n").filter(isTelling);
  const stride = Math.ceil(lines.length / LINES_SAMPLED);
  return showsWhole(sighting, text) || lines.some((line, at) => at % stride === 0 && sighting.text().includes(line));
}

/** A brace or a blank line is found anywhere. */
function isTelling(line: string): boolean {
  return line.trim().length >= LEAST_TELLING_LINE;
}

function asLines(lines: readonly string[]): string {
  return `\n${lines.join("\n")}\n`;
}

/** How many distinct lines only one side has. */
function distance(text: string, lines: ReadonlySet<string>): number {
  const own = new Set(text.split("\n"));
  const common = [...own].filter((line) => lines.has(line)).length;
  return own.size + lines.size - 2 * common;
}
