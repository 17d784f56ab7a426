import { isDeepStrictEqual } from "node:util";
import {
  asObject,
  asString,
  type ChatEvent,
  eventsOf,
  foldEvents,
  isContent,
  isObject,
  type JsonObject,
  NO_USAGE,
  type ProxyError,
  type StopReason,
  type Usage,
} from "../../chat/index.ts";
import type { Frame, ReplyHead, StreamWriter, WholeReply } from "../codec.ts";
import { sse } from "../shared/frames.ts";
import { isCall } from "./calls.ts";
import { errorBody } from "./error.ts";
import { endsReply, eventIn, ResponseReader, readReply } from "./read.ts";
import { closingFields, openResponse, ourFields, statusOf, withUsage } from "./response.ts";
import { eventUnwrapper, unwrappedOutput } from "./unwrap.ts";
import { ItemWriter } from "./write-items.ts";

/**
 * An upstream of this dialect is passed on as it wrote, for as long as the events say the same. They cease to when a
 * tool call or reasoning is recovered from a local model's text, and the items are then written from the events. So are
 * those that the upstream never announced, since Codex ignores content that is in no open item.
 */

export function writeReply(reply: WholeReply, head: ReplyHead, source?: JsonObject): JsonObject {
  const response = { ...openResponse(head), ...source, ...ourFields(head) };
  if (source && isDeepStrictEqual(foldEvents(readReply(source)).parts, reply.parts)) {
    return withUsage({ ...response, output: unwrappedOutput(source, head.request) }, reply.usage);
  }
  const writer = new ItemWriter(head, () => undefined);
  for (const event of eventsOf(reply)) writer.write(event);
  writer.close(statusOf(reply.stop));
  return withUsage({ ...response, ...closingFields(reply.stop, writer.items) }, reply.usage);
}

export class ResponseWriter implements StreamWriter {
  whole?: JsonObject;
  readonly #head: ReplyHead;
  readonly #writer: ItemWriter;
  readonly #unwrap: (event: JsonObject) => JsonObject[];
  #response: JsonObject;
  #usage: Usage = NO_USAGE;
  #sequence = 0;
  #openItems = 0;
  #unsent = "";
  /** Reads the upstream's frames again, to see whether the events still agree with them. */
  #check? = new ResponseReader();
  /** The upstream's open message, as far as it has been passed on. */
  #message?: { readonly item: JsonObject; text: string };

  constructor(head: ReplyHead) {
    this.#head = head;
    this.#unwrap = eventUnwrapper(head.request);
    this.#response = openResponse(head);
    this.#writer = new ItemWriter(head, (type, fields) => this.#send({ type: `response.${type}`, ...fields }));
  }

  write(events: readonly ChatEvent[], frame?: Frame): string {
    const source = frame && eventIn(frame);
    if (isObject(source?.response))
      this.#response = { ...this.#response, ...source.response, ...ourFields(this.#head) };
    for (const event of events) if (event.type === "usage") this.#usage = event.usage;
    if (source && this.#agrees(events, source) && !this.#isUnannounced(events, source)) {
      for (const event of this.#unwrap(source)) this.#passOn(event);
    } else if (source || events.length > 0) this.#writeAnew(events, source);
    return this.#flush();
  }

  /** OpenAI sends both events. Its SDKs raise the first, and Codex reads only the second. */
  fail(error: ProxyError): string {
    const fields = asObject(errorBody(error).error);
    const { code, message, param } = fields;
    this.#open();
    this.#send({ type: "error", code, message, param, error: fields });
    const response = { ...this.#response, status: "failed", error: { code, message }, output: this.#writer.items };
    this.#send({ type: "response.failed", response });
    return this.#flush();
  }

  #agrees(events: readonly ChatEvent[], source: JsonObject): boolean {
    return isDeepStrictEqual(this.#check?.readEvent(source).filter(isContent), events.filter(isContent));
  }

  #isUnannounced(events: readonly ChatEvent[], source: JsonObject): boolean {
    if (endsReply(source) && this.#message) return true;
    return this.#openItems === 0 && !source.item && events.some(isContent);
  }

  #passOn(event: JsonObject): void {
    const item = asObject(event.item);
    if (event.item) this.#open();
    if (event.type === "response.output_item.added") this.#openItems++;
    if (event.type === "response.output_item.added" && item.type === "message") this.#message = { item, text: "" };
    if (event.type === "response.output_text.delta" && this.#message) this.#message.text += asString(event.delta) ?? "";
    if (event.type === "response.output_item.done") {
      this.#writer.items.push(item);
      this.#openItems = Math.max(0, this.#openItems - 1);
      this.#message = undefined;
    }
    if (!endsReply(event)) return void this.#send(event.response ? { ...event, response: this.#response } : event);
    // Some servers leave the items out of the last event.
    const output = unwrappedOutput(this.#response, this.#head.request);
    this.#end(event, { output: output.length > 0 ? output : this.#writer.items });
  }

  #writeAnew(events: readonly ChatEvent[], source: JsonObject | undefined): void {
    this.#open();
    if (this.#message) this.#writer.resume(this.#message.item, this.#message.text);
    this.#message = undefined;
    this.#check = undefined;
    for (const event of events) {
      if (event.type === "stop") this.#close(event.reason);
      else this.#writer.write(event);
    }
    const item = asObject(source?.item);
    const hosted = item.type !== "message" && item.type !== "reasoning" && !isCall(item);
    if (source?.type === "response.output_item.done" && hosted) this.#writer.addWhole(item);
  }

  #open(): void {
    if (this.#sequence > 0) return;
    const response = { ...this.#response, status: "in_progress", output: [] };
    this.#send({ type: "response.created", response });
    this.#send({ type: "response.in_progress", response });
  }

  #close(stop: StopReason): void {
    this.#writer.close(statusOf(stop));
    this.#end({ type: `response.${statusOf(stop)}` }, closingFields(stop, this.#writer.items));
  }

  #end(event: JsonObject, fields: JsonObject): void {
    this.whole = withUsage({ ...this.#response, ...fields }, this.#usage);
    this.#send({ ...event, response: this.whole });
  }

  #send(event: JsonObject): void {
    // The type may be an upstream's, and must not be able to begin another line.
    this.#unsent += sse({ ...event, sequence_number: this.#sequence++ }, asString(event.type)?.replace(/[\r\n]/g, ""));
  }

  #flush(): string {
    const text = this.#unsent;
    this.#unsent = "";
    return text;
  }
}
