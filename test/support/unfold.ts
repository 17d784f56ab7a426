/**
 * A reader of folded prompts that shares no code with fold. It knows only the line above a marker, the line below it
 * and the count, and it throws unless exactly one text in the earlier prompt fits them.
 */
import type { ContentPart, Message, Part } from "../../src/chat/index.ts";

export const MARKER = /^\[deltaproxy: (\d+) lines unchanged.*\]$/;
const NUMBERED = /^(\s*\d+)(\t|→|: | \| )/;
const JSON_STRING = /"(?:[^"\\]|\\.)*"/g;

const bare = (line = "") => line.replace(NUMBERED, "");

/** The messages with every marker in a tool result restored. */
export function unfold(messages: readonly Message[]): Message[] {
  const seen: string[][] = [];
  const read = (text: string, restores: boolean) => {
    return eachText(text, (inner) => {
      const lines = inner.split("\n");
      const restored = restores ? restore(lines, seen) : lines;
      seen.push(lines);
      return restored.join("\n");
    });
  };
  const readContent = (part: ContentPart) => (part.type === "text" ? { ...part, text: read(part.text, true) } : part);
  const readPart = (part: Part): Part => {
    if (part.type === "text") read(part.text, false);
    if (part.type === "tool_call") read(part.arguments, false);
    return part.type === "tool_result" ? { ...part, content: part.content.map(readContent) } : part;
  };
  return messages.map(({ edited: _, ...message }) => ({ ...message, parts: message.parts.map(readPart) }));
}

/** Maps a text, or each string in it when it is JSON, with or without a header that ends in `Output:`. */
function eachText(text: string, map: (text: string) => string): string {
  const header = isJson(text) ? "" : /^.*\nOutput:\n(?=[^\n]*\s*$)/s.exec(text)?.[0];
  if (header === undefined || !isJson(text.slice(header.length))) return map(text);
  const mapString = (literal: string) => {
    const mapped = map(JSON.parse(literal));
    return mapped === JSON.parse(literal) ? literal : JSON.stringify(mapped);
  };
  return header + text.slice(header.length).replace(JSON_STRING, mapString);
}

function isJson(text: string): boolean {
  try {
    return /^\s*["[{]/.test(text) && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

function restore(lines: string[], seen: string[][]): string[] {
  return lines.flatMap((line, at) => {
    const count = Number(MARKER.exec(line)?.[1]);
    if (!count) return [line];
    const [above, below] = [lines[at - 1], lines[at + 1]];
    if (above === undefined || below === undefined) throw new Error(`${line} lacks a kept line beside it`);
    const [reading, ...others] = readings(seen, bare(above), bare(below), count);
    if (reading === undefined || others.length > 0) {
      throw new Error(`${line} has ${reading === undefined ? "no source" : "several readings"}`);
    }
    const [, number, separator] = NUMBERED.exec(above) ?? [];
    const prefix = (offset: number) => (number ? `${Number(number) + offset}`.padStart(number.length) + separator : "");
    return reading.split("\n").map((hidden, offset) => prefix(offset + 1) + hidden);
  });
}

function readings(seen: string[][], above: string, below: string, count: number): Set<string> {
  const found = new Set<string>();
  for (const lines of seen) {
    for (let at = 0; at + count + 1 < lines.length; at++) {
      if (bare(lines[at]) !== above || bare(lines[at + count + 1]) !== below) continue;
      const between = lines.slice(at + 1, at + count + 1);
      if (!between.some((line) => MARKER.test(line))) found.add(between.map(bare).join("\n"));
    }
  }
  return found;
}
