import {
  asArray,
  asObject,
  asString,
  type ChatEvent,
  type Dialect,
  type JsonObject,
  NO_USAGE,
  ProxyError,
} from "../../chat/index.ts";
import type { Back } from "../codec.ts";
import { argumentsText, callEvent } from "../shared/calls.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { frameJson } from "../shared/frames.ts";
import { tokenCount } from "../shared/token-count.ts";

/** The reading side of both routes. An unstreamed reply is a stream of one line. */
export function replyReading(dialect: Dialect): Pick<Back, "decode" | "stream"> {
  return {
    decode(body) {
      const events = lineReader(dialect)(body);
      if (!body.done) throw new ProxyError("upstream", "Ollama's reply ended before it was done.");
      return events;
    },
    stream() {
      const read = lineReader(dialect);
      return { read: (frame) => read(frameJson(frame)), end: () => [] };
    },
  };
}

function lineReader(dialect: Dialect): (line: JsonObject) => ChatEvent[] {
  let called = false;
  let done = false;
  return (line) => {
    if (done) return [];
    // Once the status has gone out as 200, a failure can only be told in a line.
    if (line.error) throw upstreamFailure(dialect, 200, line);
    const message = asObject(line.message);
    const thinking = asString(message.thinking ?? line.thinking);
    const text = asString(message.content ?? line.response);
    const calls = asArray(message.tool_calls).map(asObject).flatMap(callEvents);
    called ||= calls.length > 0;
    done = Boolean(line.done);
    const events: ChatEvent[] = [];
    if (thinking) events.push({ type: "reasoning", text: thinking });
    if (text) events.push({ type: "text", text });
    return [...events, ...calls, ...(done ? closingEvents(line, called) : [])];
  };
}

function callEvents(call: JsonObject): ChatEvent[] {
  const { name, arguments: values } = asObject(call.function);
  return [callEvent(call.id, name), { type: "tool_arguments", text: argumentsText(values) }];
}

function closingEvents(line: JsonObject, called: boolean): ChatEvent[] {
  const stop: ChatEvent = {
    type: "stop",
    reason: line.done_reason === "length" ? "length" : called ? "tool_calls" : "end",
  };
  if (line.prompt_eval_count === undefined && line.eval_count === undefined) return [stop];
  const prompt = tokenCount(line.prompt_eval_count) ?? 0;
  const cacheRead = Math.min(prompt, tokenCount(line.prompt_eval_cached_count) ?? 0);
  const usage = { ...NO_USAGE, input: prompt - cacheRead, cacheRead, output: tokenCount(line.eval_count) ?? 0 };
  return [{ type: "usage", usage }, stop];
}
