import { parseBounded } from "../../dialects/index.ts";

/** Lines that the model reads as one text: plain text, or the inside of one JSON string. */
export interface Passage {
  /** Where it lies in the text that holds it. */
  readonly start: number;
  readonly end: number;
  readonly lines: readonly string[];
  /** Inside JSON: each line as it is spelt there. */
  readonly escaped?: readonly string[];
}

/** A first line, a last line and something between them. */
const MIN_LINES = 3;
const OPENS_JSON = /^\s*["[{]/;
/** Codex puts a header before a tool's output, which may be one line of JSON. */
const HEADER_END = "\nOutput:\n";

export function plainPassage(text: string): Passage {
  return { start: 0, end: text.length, lines: text.split("\n") };
}

/** The strings of several lines in a JSON text; `undefined` when the text is not JSON. */
export function jsonPassages(text: string): Passage[] | undefined {
  if (isJson(text)) return stringsFrom(text, 0);
  const lastLine = text.trimEnd().lastIndexOf("\n") + 1;
  return text.endsWith(HEADER_END, lastLine) && isJson(text.slice(lastLine)) ? stringsFrom(text, lastLine) : undefined;
}

/** A line as JSON usually spells it. */
export function escapeLine(line: string): string {
  return JSON.stringify(line).slice(1, -1);
}

function isJson(text: string): boolean {
  return OPENS_JSON.test(text) && parseBounded(text) !== undefined;
}

/** Scans the text itself, since parsing and writing it again would change its spacing, escapes and large numbers. */
function stringsFrom(json: string, offset: number): Passage[] {
  const passages: Passage[] = [];
  for (let quote = json.indexOf('"', offset); quote >= 0; ) {
    const start = quote + 1;
    const { escaped, end } = readString(json, start);
    if (escaped.length >= MIN_LINES) passages.push({ start, end, escaped, lines: escaped.map(unescapeLine) });
    quote = json.indexOf('"', end + 1);
  }
  return passages;
}

function readString(json: string, start: number): { escaped: string[]; end: number } {
  const escaped: string[] = [];
  let lineStart = start;
  let at = start;
  for (; json[at] !== '"'; at++) {
    if (json[at] !== "\\" || json[++at] !== "n") continue;
    escaped.push(json.slice(lineStart, at - 1));
    lineStart = at + 1;
  }
  escaped.push(json.slice(lineStart, at));
  return { escaped, end: at };
}

function unescapeLine(escaped: string): string {
  return escaped.includes("\\") ? (JSON.parse(`"${escaped}"`) as string) : escaped;
}
