import {
  asArray,
  asNumber,
  asObject,
  asString,
  type ChatEvent,
  isArray,
  isObject,
  type JsonObject,
  ProxyError,
  type StopReason,
} from "../../chat/index.ts";
import type { Frame, StreamReader } from "../codec.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { frameJson, isFiller } from "../shared/frames.ts";
import { ItemReader } from "./read-item.ts";
import { PARAGRAPH } from "./reasoning.ts";
import { readUsage } from "./usage.ts";

const MAX_ITEMS = 4096;

/** The type of item that each delta belongs to. A custom tool's text is wrapped in JSON, so it is read whole. */
const DELTAS = new Map([
  ["response.output_text.delta", "message"],
  ["response.refusal.delta", "message"],
  ["response.reasoning_summary_text.delta", "reasoning"],
  ["response.reasoning_text.delta", "reasoning"],
  ["response.function_call_arguments.delta", "function_call"],
]);

/** The event that a frame holds, if any. */
export function eventIn(frame: Frame): JsonObject | undefined {
  return isFiller(frame) ? undefined : { type: frame.event, ...frameJson(frame) };
}

export function endsReply({ type }: JsonObject): boolean {
  return type === "response.completed" || type === "response.incomplete";
}

/** An unstreamed reply is read as a stream of its last event, so the two cannot differ. */
export function readReply(body: JsonObject): ChatEvent[] {
  if (!body.error && !isArray(body.output)) {
    throw new ProxyError("upstream", "The reply held no output. Check the endpoint's url and protocol.");
  }
  return new ResponseReader().readEvent({ type: "response.completed", response: body });
}

/** Items may interleave, while our blocks follow one another. So the oldest open item streams, and later ones wait. */
export class ResponseReader implements StreamReader {
  readonly #items: ItemReader[] = [];
  readonly #byIndex = new Map<number, ItemReader>();
  #closedItems = 0;
  #lastText?: ItemReader;
  #called = false;
  #ended = false;

  read(frame: Frame): ChatEvent[] {
    const event = eventIn(frame);
    return event ? this.readEvent(event) : [];
  }

  end(): ChatEvent[] {
    return [];
  }

  readEvent(event: JsonObject): ChatEvent[] {
    if (this.#ended) return [];
    const { type, item } = event;
    if (type === "error" || event.error) throw failure(isObject(event.error) ? event.error : event);
    if (type === "response.failed") throw failure(asObject(asObject(event.response).error));
    if (endsReply(event)) return this.#close(asObject(event.response), type === "response.incomplete");
    const index = asNumber(event.output_index);
    const deltaOf = DELTAS.get(asString(type) ?? "");
    if (type === "response.output_item.added") this.#begin(asObject(item), index);
    else if (type === "response.output_item.done") this.#finish(asObject(item), index);
    else if (deltaOf) {
      const known = this.#find(asString(event.item_id), index);
      (known ?? this.#begin({ type: deltaOf, id: event.item_id }, index)).addDelta(event);
    }
    return this.#drain();
  }

  /** Some gateways give an item another id in each event, so the index counts first. */
  #find(id: string | undefined, index: number | undefined): ItemReader | undefined {
    if (index !== undefined) return this.#byIndex.get(index);
    const last = this.#items.at(-1);
    return this.#items.findLast((item) => id && item.id === id) ?? (last?.done ? undefined : last);
  }

  #begin(item: JsonObject, index: number | undefined): ItemReader {
    if (this.#items.length >= MAX_ITEMS) throw new ProxyError("bad_output", `The model wrote over ${MAX_ITEMS} items.`);
    const reader = new ItemReader(item);
    this.#byIndex.set(index ?? this.#items.length, reader);
    this.#items.push(reader);
    return reader;
  }

  #finish(item: JsonObject, index: number | undefined): void {
    (this.#find(asString(item.id), index) ?? this.#begin(item, index)).finish(item);
  }

  #drain(): ChatEvent[] {
    const events: ChatEvent[] = [];
    for (const item of this.#items.slice(this.#closedItems)) {
      for (const event of item.drain()) {
        const nextMessage = event.type === "text" && this.#lastText && this.#lastText !== item;
        events.push(nextMessage ? { type: "text", text: PARAGRAPH + event.text } : event);
        this.#lastText = event.type === "text" ? item : undefined;
        this.#called ||= event.type === "tool_call";
      }
      if (!item.done) break;
      this.#closedItems++;
    }
    return events;
  }

  #close(response: JsonObject, incomplete: boolean): ChatEvent[] {
    const { status = "completed", error } = response;
    if (error || (status !== "completed" && status !== "incomplete")) throw failure(asObject(error));
    this.#ended = true;
    for (const [index, item] of asArray(response.output).entries()) this.#finish(asObject(item), index);
    for (const item of this.#items) item.finish();
    const events = this.#drain();
    const usage = readUsage(response.usage);
    const reason = this.#stopReason(response, incomplete || status === "incomplete");
    return [...events, ...(usage ? [{ type: "usage", usage } as const] : []), { type: "stop", reason }];
  }

  #stopReason(response: JsonObject, incomplete: boolean): StopReason {
    if (incomplete) return asObject(response.incomplete_details).reason === "content_filter" ? "filtered" : "length";
    if (this.#called) return "tool_calls";
    return this.#items.some((item) => item.refused) ? "filtered" : "end";
  }
}

function failure(error: JsonObject): ProxyError {
  return upstreamFailure("openai-responses", 200, { error: { message: "The reply did not complete.", ...error } });
}
