/** Where a conversation shows or edits file text. */

import { isArray, isObject, type Json, type Message, reuse, type ToolCallPart, textOf } from "../../chat/index.ts";
import { parseBounded } from "../../dialects/index.ts";
import type { History } from "../history.ts";
import { normaliseText } from "../projects/index.ts";
import { type Edit, readCall } from "./edits.ts";
import type { Injection, Telling } from "./injections.ts";

export interface Sighting {
  readonly source: "user" | "call" | "result" | "injection";
  /** The text in which the files that it is about are named. */
  readonly subject: string;
  /** What the model saw or wrote. A newline comes before and after every line. */
  text(): string;
  readonly edits?: readonly Edit[];
  readonly told?: ReadonlyMap<string, Telling>;
  /** Old paths by new ones. */
  readonly renamed?: ReadonlyMap<string, string>;
}

const LINE_NUMBER = /^ {0,8}\d{1,9}(?:\t|→|:(?: |$)| \|(?: |$))/gm;
const MAX_DEPTH = 8;

/** In the order in which the model reads them. */
export function sightingsIn(messages: readonly Message[], history: History, told: readonly Injection[]): Sighting[] {
  const injected = told.map((injection) => ({
    index: history.indexAt(injection.at) - 1,
    sighting: ofInjection(injection),
  }));
  const subjects = new Map<string, string>();
  const own = messages.flatMap((message, index) => {
    const sightings = message.parts.flatMap((part): Sighting[] => {
      if (part.type === "tool_call") {
        subjects.set(part.id, ofCall(part).subject);
        return [ofCall(part)];
      }
      if (part.type !== "tool_result") return [];
      return [{ source: "result", subject: subjects.get(part.callId) ?? "", text: () => readable(part.content) }];
    });
    // Claude Code reports some outside edits itself, in a system message.
    if (message.role !== "assistant") sightings.push(ofUser(message));
    return sightings.map((sighting) => ({ index, sighting }));
  });
  return [...own, ...injected].sort((a, b) => a.index - b.index).map(({ sighting }) => sighting);
}

const ofCall = reuse((call: ToolCallPart): Sighting => {
  const { edits, rest } = readCall(parseBounded(call.arguments) ?? call.arguments);
  const text = framed([...rest, ...edits.map(({ after }) => after)]);
  return { source: "call", subject: withSlashes([call.name, ...rest].join("\n")), text: () => text, edits };
});

const ofUser = reuse(
  ({ parts }: Message): Sighting => ({
    source: "user",
    subject: withSlashes(textOf(parts)),
    text: () => readable(parts),
  }),
);

const ofInjection = reuse(
  ({ text, told, renamed }: Injection): Sighting => ({
    source: "injection",
    subject: "",
    text: () => text,
    told: new Map(told),
    renamed: new Map(renamed),
  }),
);

/** The text as it stands and without line numbers, since a file's own lines may open with one. JSON is unpacked. */
const readable = reuse((parts: Message["parts"]): string => {
  const text = textOf(parts);
  const json = parseBounded(text) ?? parseBounded(text.slice(text.trimEnd().lastIndexOf("\n") + 1));
  const texts = [text, ...stringsIn(json, 0)].map(normaliseText);
  return framed([...new Set(texts.flatMap((each) => [each, each.replace(LINE_NUMBER, "")]))]);
});

function stringsIn(value: Json | undefined, depth: number): string[] {
  if (typeof value === "string") return [value];
  if (depth >= MAX_DEPTH || !(isArray(value) || isObject(value))) return [];
  return Object.values(value).flatMap((item) => stringsIn(item, depth + 1));
}

function framed(texts: readonly string[]): string {
  return `\n${texts.join("\n")}\n`;
}

function withSlashes(text: string): string {
  return text.replaceAll("\\", "/");
}
