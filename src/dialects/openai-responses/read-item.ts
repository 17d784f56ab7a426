import { asArray, asObject, asString, type ChatEvent, type JsonObject } from "../../chat/index.ts";
import { callEvent } from "../shared/calls.ts";
import { callArguments, callName, isCall } from "./calls.ts";
import { PARAGRAPH, reasoningText, sealOf } from "./reasoning.ts";

/** Reads one output item. What its deltas left out is taken from the finished item, since some servers send none. */
export class ItemReader {
  #item: JsonObject;
  #received = "";
  #unsent = "";
  #part?: unknown;
  #opened = false;
  done = false;

  constructor(item: JsonObject) {
    this.#item = item;
  }

  get id(): string | undefined {
    return asString(this.#item.id);
  }

  get refused(): boolean {
    return asArray(this.#item.content).some((part) => asObject(part).type === "refusal");
  }

  addDelta(event: JsonObject): void {
    const delta = asString(event.delta);
    if (!delta || this.done) return;
    const part = event.summary_index ?? event.content_index;
    const newParagraph = this.#item.type === "reasoning" && this.#received && part !== this.#part;
    this.#part = part;
    this.#add(newParagraph ? PARAGRAPH + delta : delta);
  }

  finish(item = this.#item): void {
    if (this.done) return;
    this.#item = item;
    this.done = true;
    const whole = wholeText(item);
    if (!this.#received.trim() && isCall(item)) this.#add(whole);
    else if (whole.startsWith(this.#received)) this.#add(whole.slice(this.#received.length));
  }

  /** What has not been said yet. */
  drain(): ChatEvent[] {
    const item = this.#item;
    const opening = !this.#opened;
    const text = this.#unsent;
    this.#opened = true;
    this.#unsent = "";
    if (item.type === "message") return text ? [{ type: "text", text }] : [];
    if (item.type === "reasoning") {
      // Only the finished item has the whole encrypted content.
      const seal = this.done ? sealOf(item) : undefined;
      return [
        ...(text ? [{ type: "reasoning", text } as const] : []),
        ...(seal ? [{ type: "seal", seal } as const] : []),
      ];
    }
    if (!isCall(item)) return opening ? [{ type: "opaque", label: asString(item.type) ?? "item" }] : [];
    const events = opening ? [callEvent(item.call_id, callName(item))] : [];
    return text ? [...events, { type: "tool_arguments", text }] : events;
  }

  #add(text: string): void {
    this.#received += text;
    this.#unsent += text;
  }
}

function wholeText(item: JsonObject): string {
  if (item.type === "reasoning") return reasoningText(item);
  if (isCall(item)) return callArguments(item);
  const parts = asArray(item.content).map(asObject);
  return parts.map((part) => asString(part.text) ?? asString(part.refusal) ?? "").join("");
}
