import {
  addEvent,
  asObject,
  type ChatEvent,
  type JsonObject,
  NO_USAGE,
  promptTokens,
  type Reply,
  type ReplyPart,
  tryParse,
} from "../../chat/index.ts";
import type { Frame, Front, ReplyHead, StreamWriter } from "../codec.ts";
import { errorBody } from "./error.ts";

/**
 * Gives the content fields of a line, in which the two routes differ. `source` is the upstream's line, and `firstCall`
 * the number of tool calls that came before these parts.
 */
export type Content = (parts: readonly ReplyPart[], source: JsonObject, firstCall: number) => JsonObject;

/** The writing side of a front. An unstreamed reply is a last line that holds everything. */
export function replyWriting(content: Content): Omit<Front, "dialect" | "decode"> {
  return {
    framing: "ndjson",
    // Clients parse every line, an empty one too, but JSON may begin with spaces.
    ping: " ",
    error: errorBody,
    reply: (reply, head, source = {}) => lastLine(reply, head, source, content(reply.parts, source, 0)),
    stream: (head) => lineWriter(head, content),
  };
}

function line(head: ReplyHead, source: JsonObject, content: JsonObject): JsonObject {
  return { model: head.model, created_at: new Date().toISOString(), ...source, ...content, done: false };
}

function lastLine(
  { stop, usage = NO_USAGE }: Reply,
  head: ReplyHead,
  source: JsonObject,
  content: JsonObject,
): JsonObject {
  return {
    ...line(head, source, content),
    done: true,
    done_reason: source.done_reason ?? (stop === "length" ? "length" : stop === "filtered" ? "content_filter" : "stop"),
    prompt_eval_count: source.prompt_eval_count ?? promptTokens(usage),
    prompt_eval_cached_count: source.prompt_eval_cached_count ?? (usage.cacheRead || undefined),
    eval_count: source.eval_count ?? usage.output,
  };
}

function lineWriter(head: ReplyHead, content: Content): StreamWriter {
  /** What has not been written yet. */
  const pending: Reply = { parts: [] };
  let calls = 0;
  let closing: JsonObject = {};

  function write(events: readonly ChatEvent[], frame?: Frame): string {
    for (const event of events) addEvent(pending, event);
    const upstream = asObject(frame && tryParse(frame.data));
    if (upstream.done) closing = upstream;
    const source = upstream.done ? {} : upstream;
    // A call goes out whole, so one from another dialect waits until something follows it.
    const last = pending.parts.at(-1);
    const open = !pending.stop && last?.type === "tool_call" && !(frame && last.arguments);
    const parts = pending.parts.splice(0, pending.parts.length - (open ? 1 : 0));
    const lines: JsonObject[] = [];
    if (parts.some(isShown) || (frame && !upstream.done)) lines.push(line(head, source, content(parts, source, calls)));
    calls += parts.filter((part) => part.type === "tool_call").length;
    if (events.some((event) => event.type === "stop"))
      lines.push(lastLine(pending, head, closing, content([], closing, calls)));
    return lines.map(ndjson).join("");
  }

  return { write, fail: (error) => ndjson(errorBody(error)) };
}

function isShown(part: ReplyPart): boolean {
  return part.type === "tool_call" || part.text !== "";
}

function ndjson(value: JsonObject): string {
  return `${JSON.stringify(value)}\n`;
}
