import { asNumber, isArray, isObject, type JsonObject, type Message, tryParse } from "../../chat/index.ts";
import { openaiChatFront } from "../../dialects/index.ts";
import { claudeCodeThreads } from "./claude-code.ts";

/** A conversation as it ended. Each reply in it stands for one request: all that came before. */
export interface Recording {
  readonly system: readonly Message[];
  readonly messages: readonly Message[];
  /** How many of the first replies were taken over from another conversation, and so cost nothing here. */
  readonly inheritedReplies: number;
}

/** The conversations in a trace or a Claude Code log. Throws, with the cause, for anything else. */
export function parseRecordings(text: string): Recording[] {
  const whole = tryParse(text);
  if (isObject(whole) && isArray(whole.messages)) return [traceOf(whole)];
  const entries = whole === undefined ? jsonLines(text) : [whole].filter(isObject);
  const traces = entries.filter((entry) => isArray(entry.messages));
  const recordings = traces.length > 0 ? traces.map(traceOf) : claudeCodeThreads(entries);
  if (recordings.length === 0) throw new Error("it holds no conversation");
  return recordings;
}

function traceOf(trace: JsonObject): Recording {
  const { system, messages } = openaiChatFront.decode({ messages: trace.messages });
  return { system, messages, inheritedReplies: asNumber(trace.inherited_assistant_turns) ?? 0 };
}

function jsonLines(text: string): JsonObject[] {
  const lines = text.split("\n");
  return lines.flatMap((line, at) => {
    if (line.trim() === "") return [];
    const entry = tryParse(line);
    if (isObject(entry)) return [entry];
    // A log that is still being written may end in half a line.
    if (at > 0 && at === lines.length - 1) return [];
    throw new Error(at === 0 ? "it is not valid JSON" : `line ${at + 1} is not a JSON object`);
  });
}
