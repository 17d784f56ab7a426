import {
  asArray,
  asObject,
  type ChatEvent,
  isArray,
  type JsonObject,
  NO_USAGE,
  type ProxyError,
  type StopReason,
  tryParse,
  type Usage,
  without,
} from "../../chat/index.ts";
import type { Frame, ReplyHead, StreamWriter } from "../codec.ts";
import { DONE, sse, sseFrame } from "../shared/frames.ts";
import { finishReason, firstChoice, isFirstChoice } from "./choice.ts";
import { errorBody } from "./error.ts";
import { isVendorEvent } from "./read.ts";
import { writeUsage } from "./usage.ts";

/** Writes what the first choice of one reply says: the part in which Chat and legacy completions differ. */
export interface ContentWriter {
  /** A choice's content fields, once for each chunk to send. `source` is the upstream's choice. */
  write(events: readonly ChatEvent[], source: JsonObject | undefined): JsonObject[];
  /** The same fields with nothing in them. */
  readonly empty: JsonObject;
}

/** The fields that open a reply, and every chunk of one. */
export function envelope(head: ReplyHead, idPrefix: string, object: string): JsonObject {
  return { id: idPrefix + head.id, object, created: Math.floor(Date.now() / 1000), model: head.model };
}

export class ChunkWriter implements StreamWriter {
  readonly #content: ContentWriter;
  readonly #showUsage: boolean;
  #envelope: JsonObject;
  #usage: Usage = NO_USAGE;
  /** The upstream's chunks with the finish reason and the usage, which wait for the `stop` event. */
  #finishChunk: JsonObject = {};
  #usageChunk: JsonObject = {};

  constructor(head: ReplyHead, opening: JsonObject, content: ContentWriter) {
    this.#content = content;
    this.#envelope = opening;
    this.#showUsage = asObject(head.request.wire.stream_options).include_usage === true;
  }

  write(events: readonly ChatEvent[], source?: Frame): string {
    const chunk = source && !isVendorEvent(source) ? asObject(tryParse(source.data)) : {};
    const isChunk = isArray(chunk.choices) || chunk.usage;
    let text = source && !isChunk && source.data.trim() !== DONE ? sseFrame(source) : "";
    this.#note(chunk);
    text += this.#writeContent(events, chunk);
    for (const event of events) {
      if (event.type === "usage") this.#usage = event.usage;
      if (event.type === "stop") text += this.#close(event.reason);
    }
    return text;
  }

  fail(error: ProxyError): string {
    return sse(errorBody(error));
  }

  #note(chunk: JsonObject): void {
    if (chunk.id && chunk.id !== this.#envelope.id) {
      const { id, created = this.#envelope.created, model = this.#envelope.model } = chunk;
      this.#envelope = { ...this.#envelope, id, created, model };
    }
    if (chunk.usage) this.#usageChunk = chunk;
    if (firstChoice(chunk)?.finish_reason) this.#finishChunk = chunk;
  }

  #writeContent(events: readonly ChatEvent[], chunk: JsonObject): string {
    const choice = firstChoice(chunk);
    const others = asArray(chunk.choices).filter((other) => !isFirstChoice(other));
    // The upstream's own fields go once: on the first chunk written for it, or with the finish reason.
    const carried = choice && !choice.finish_reason;
    const contents = this.#content.write(events, choice);
    if (carried && contents.length === 0 && !chunk.usage) contents.push(this.#content.empty);
    const chunks = contents.map((content, index) =>
      carried && index === 0 ? this.#chunk(chunk, choice, content, null) : this.#chunk({}, {}, content, null),
    );
    // Azure opens with a chunk that has no choice, only the results of its filters.
    const bare = isArray(chunk.choices) && !choice && !chunk.usage;
    if (bare || others.length > 0)
      chunks.push(sse({ ...this.#envelope, ...without(chunk, ["usage"]), choices: others }));
    return chunks.join("");
  }

  #chunk(chunk: JsonObject, choice: JsonObject, content: JsonObject, finish: string | null): string {
    const choices = [{ ...choice, index: 0, ...content, finish_reason: finish }];
    return sse({ ...this.#envelope, ...chunk, choices, usage: this.#showUsage ? null : undefined });
  }

  #close(reason: StopReason): string {
    const choice = firstChoice(this.#finishChunk);
    const finish = this.#chunk(this.#finishChunk, choice ?? {}, this.#content.empty, finishReason(reason, choice));
    const usage = { ...this.#envelope, usage: writeUsage(this.#usage), ...this.#usageChunk, choices: [] };
    return finish + (this.#showUsage ? sse(usage) : "") + sseFrame({ data: DONE });
  }
}
