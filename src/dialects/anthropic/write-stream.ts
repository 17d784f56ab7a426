import { asObject, type ChatEvent, type JsonObject, NO_USAGE, type ProxyError, type Usage } from "../../chat/index.ts";
import type { Frame, ReplyHead, StreamWriter } from "../codec.ts";
import { sse, sseFrame } from "../shared/frames.ts";
import { errorBody } from "./error.ts";
import { isNeutral } from "./read.ts";
import { eventIn } from "./read-stream.ts";
import { writeStop } from "./stop-reason.ts";
import { writeUsage } from "./usage.ts";
import { messageHead } from "./write.ts";
import { BlockWriter, event } from "./write-blocks.ts";

export const PING = event({ type: "ping" });

const NEUTRAL_DELTAS: readonly unknown[] = ["text_delta", "thinking_delta", "signature_delta", "input_json_delta"];

/** Content comes from the events, which may have been repaired on the way. Whatever they cannot say comes from the source. */
export class MessageWriter implements StreamWriter {
  readonly #head: ReplyHead;
  readonly #blocks = new BlockWriter();
  #usage: Usage;
  #phase: "new" | "open" | "closed" = "new";
  /** The upstream is inside a block that no event describes. */
  #relaying = false;
  /** The upstream's `message_delta`, held until the stop. */
  #ending: JsonObject = {};

  constructor(head: ReplyHead) {
    this.#head = head;
    this.#usage = { ...NO_USAGE, input: head.inputTokens };
  }

  write(events: readonly ChatEvent[], frame?: Frame): string {
    if (this.#phase === "closed") return "";
    const source = frame ? eventIn(frame) : {};
    if (source.type === "ping" && events.length === 0) return PING;
    let text = this.#phase === "new" ? this.#start(source) : "";
    if (source.type === "content_block_start") text += this.#announce(source, events);
    else {
      if (frame) text += this.#relay(source, frame);
      text += this.#writeAll(events, source);
    }
    return source.type === "content_block_stop" ? text + this.#blocks.close() : text;
  }

  fail(error: ProxyError): string {
    this.#phase = "closed";
    return sse(errorBody(error), "error");
  }

  #start(source: JsonObject): string {
    this.#phase = "open";
    const start = source.type === "message_start" ? source : {};
    const blank = { content: [], stop_reason: null, stop_sequence: null, usage: writeUsage(this.#usage) };
    const message = { ...messageHead(this.#head), ...blank, ...asObject(start.message) };
    return event({ ...start, type: "message_start", message });
  }

  /** Events that come with a block's start either end the block before, or begin this one. */
  #announce(start: JsonObject, events: readonly ChatEvent[]): string {
    const block = asObject(start.content_block);
    this.#relaying = !isNeutral(block);
    const late = (at: ChatEvent): boolean => at.type === "tool_arguments" || at.type === "seal";
    const split = events.findIndex((at) => !late(at));
    const ending = split < 0 ? events : events.slice(0, split);
    const text = this.#writeAll(ending, start) + this.#blocks.announce(start);
    return (
      text + this.#writeAll(events.slice(ending.length), start) + (this.#relaying ? this.#blocks.start(block) : "")
    );
  }

  #relay(source: JsonObject, frame: Frame): string {
    switch (source.type) {
      case "content_block_delta": {
        const delta = asObject(source.delta);
        if (this.#relaying) return this.#blocks.delta(delta, source);
        if (NEUTRAL_DELTAS.includes(delta.type)) return "";
        // A citation comes before the text that it supports.
        return (delta.type === "citations_delta" ? this.#blocks.enter("text") : "") + this.#blocks.delta(delta, source);
      }
      case "message_delta":
        this.#ending = source;
        return "";
      case "message_start":
      case "content_block_stop":
      case "message_stop":
      case undefined:
        return "";
      default:
        return sseFrame(frame);
    }
  }

  #writeAll(events: readonly ChatEvent[], source: JsonObject): string {
    return events.reduce((text, next) => text + this.#writeOne(next, source), "");
  }

  #writeOne(next: ChatEvent, source: JsonObject): string {
    const blocks = this.#blocks;
    switch (next.type) {
      case "text":
        return blocks.enter("text") + blocks.delta({ type: "text_delta", text: next.text }, source);
      case "reasoning":
        return blocks.enter("thinking") + blocks.delta({ type: "thinking_delta", thinking: next.text }, source);
      case "seal":
        return blocks.seal(next.seal);
      case "tool_call":
        return blocks.start({ type: "tool_use", id: next.id, name: next.name, input: {} });
      case "tool_arguments":
        return blocks.delta({ type: "input_json_delta", partial_json: next.text }, source);
      case "opaque":
        return "";
      case "usage":
        this.#usage = next.usage;
        return "";
      case "stop":
        return blocks.close() + this.#stop(next, source);
    }
  }

  #stop({ reason, sequence }: Extract<ChatEvent, { type: "stop" }>, source: JsonObject): string {
    this.#phase = "closed";
    const sent = asObject(this.#ending.delta);
    const delta = { ...sent, ...writeStop(reason, sequence, sent) };
    const usage = this.#ending.usage ?? writeUsage(this.#usage);
    const last = { ...(source.type === "message_stop" && source), type: "message_stop" };
    return event({ ...this.#ending, type: "message_delta", delta, usage }) + event(last);
  }
}
