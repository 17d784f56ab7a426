import {
  asObject,
  asString,
  type ChatEvent,
  isObject,
  type Json,
  type JsonObject,
  promptTokens,
  reuse,
} from "../../chat/index.ts";
import type { Frame, StreamReader } from "../codec.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { frameJson, isFiller } from "../shared/frames.ts";
import { closingEvents, openingEvents } from "./read.ts";
import { readStop } from "./stop-reason.ts";
import { readUsage } from "./usage.ts";

/** A frame's JSON, parsed once for the reader and the writer. */
export const eventIn = reuse((frame: Frame): JsonObject => (isFiller(frame) ? {} : frameJson(frame)));

export class MessageReader implements StreamReader {
  /** The open block, while its end still has something to add. */
  #block: JsonObject | undefined;
  #inCall = false;
  #usage: JsonObject = {};
  #ending: JsonObject | undefined;
  #stopped = false;

  read(frame: Frame): ChatEvent[] {
    if (this.#stopped) return [];
    const event = eventIn(frame);
    switch (event.type ?? (event.error ? "error" : frame.event)) {
      case "message_start":
        return this.#count(asObject(event.message).usage);
      case "content_block_start":
        return this.#open(asObject(event.content_block));
      case "content_block_delta":
        return this.#extend(asObject(event.delta));
      case "content_block_stop":
        return this.#close();
      case "message_delta":
        if (asObject(event.delta).stop_reason) this.#ending = asObject(event.delta);
        return this.#count(event.usage);
      case "message_stop":
        return this.#stop();
      case "error":
        throw upstreamFailure("anthropic", 200, event);
      default:
        return [];
    }
  }

  /** A reply that gave its stop reason is whole, even without `message_stop`. */
  end(): ChatEvent[] {
    return this.#ending && !this.#stopped ? this.#stop() : [];
  }

  #open(block: JsonObject): ChatEvent[] {
    const events = [...this.#close(), ...openingEvents(block)];
    this.#block = block;
    this.#inCall = block.type === "tool_use";
    return events;
  }

  #extend(delta: JsonObject): ChatEvent[] {
    const text = asString(delta.text ?? delta.thinking ?? delta.partial_json ?? delta.signature);
    if (!text) return [];
    if (delta.type === "text_delta") return [{ type: "text", text }];
    if (delta.type === "thinking_delta") return [{ type: "reasoning", text }];
    if (delta.type === "signature_delta") this.#block = { ...this.#block, signature: text };
    // A hosted tool's arguments stream in the same way, and are not the client's to run.
    if (delta.type !== "input_json_delta" || !this.#inCall) return [];
    this.#block = undefined;
    return [{ type: "tool_arguments", text }];
  }

  #close(): ChatEvent[] {
    const block = this.#block;
    this.#block = undefined;
    this.#inCall = false;
    return block ? closingEvents(block) : [];
  }

  /** Later counts are totals too, but may be null where nothing changed. Some services then zero the whole prompt. */
  #count(usage: Json | undefined): ChatEvent[] {
    if (!isObject(usage)) return [];
    const countsPrompt = promptTokens(readUsage(usage)) > 0;
    const given = Object.entries(usage).filter(([, count]) => count || (count === 0 && countsPrompt));
    this.#usage = { ...this.#usage, ...Object.fromEntries(given) };
    return [{ type: "usage", usage: readUsage(this.#usage) }];
  }

  #stop(): ChatEvent[] {
    this.#stopped = true;
    return [...this.#close(), readStop(this.#ending ?? {})];
  }
}
