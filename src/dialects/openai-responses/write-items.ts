import { asString, type ChatEvent, type JsonObject, type Seal } from "../../chat/index.ts";
import type { ReplyHead } from "../codec.ts";
import { withArguments } from "./calls.ts";
import { declaredTools } from "./tools.ts";

/** Sends one stream event, named without its `response.` prefix. */
type Emit = (type: string, fields: JsonObject) => void;

/** How the id of each type of item begins. */
export const ID_PREFIXES: Readonly<Record<string, string>> = {
  message: "msg",
  reasoning: "rs",
  function_call: "fc",
  custom_tool_call: "ctc",
  tool_search_call: "tsc",
};

const outputText = (text: string): JsonObject => ({ type: "output_text", text, annotations: [] });
const summaryText = (text: string): JsonObject => ({ type: "summary_text", text });

/** Turns events into output items. Each is added, filled and done in turn: Codex acts only on items that are done. */
export class ItemWriter {
  readonly items: JsonObject[] = [];
  readonly #head: ReplyHead;
  readonly #emit: Emit;
  #open?: JsonObject;
  #text = "";

  constructor(head: ReplyHead, emit: Emit) {
    this.#head = head;
    this.#emit = emit;
  }

  write(event: ChatEvent): void {
    switch (event.type) {
      case "text":
        this.#addText(event.text);
        break;
      case "reasoning":
        this.#addReasoning(event.text);
        break;
      case "seal":
        this.#seal(event.seal);
        break;
      case "tool_call":
        this.#beginCall(event.id, event.name);
        break;
      case "tool_arguments":
        this.#addArguments(event.text);
    }
  }

  /** Goes on with a message that the client has already seen begin. */
  resume(message: JsonObject, text: string): void {
    this.#open = message;
    this.#text = text;
  }

  /** Adds an item that is already finished. */
  addWhole(item: JsonObject): void {
    this.close("completed");
    this.#emit("output_item.added", { output_index: this.items.length, item });
    this.#done(item);
  }

  close(status: string): void {
    const item = this.#open;
    if (!item) return;
    if (item.type === "reasoning") this.#done(this.#finishReasoning(item));
    else this.#done({ ...(item.type === "message" ? this.#finishMessage(item) : this.#finishCall(item)), status });
    this.#open = undefined;
    this.#text = "";
  }

  #addText(delta: string): void {
    if (!delta) return;
    if (this.#open?.type !== "message") {
      this.#begin({ type: "message", role: "assistant", status: "in_progress", content: [] });
      this.#inside("content_part.added", { content_index: 0, part: outputText("") });
    }
    this.#text += delta;
    this.#inside("output_text.delta", { content_index: 0, delta, logprobs: [] });
  }

  #addReasoning(delta: string): void {
    if (!delta) return;
    if (this.#open?.type !== "reasoning") {
      this.#begin({ type: "reasoning", summary: [] });
      this.#inside("reasoning_summary_part.added", { summary_index: 0, part: summaryText("") });
    }
    this.#text += delta;
    this.#inside("reasoning_summary_text.delta", { summary_index: 0, delta });
  }

  /** Another dialect's seal stays with the proxy, which puts it back on the next turn. */
  #seal({ dialect, data }: Seal): void {
    const own = dialect === "openai-responses";
    if (this.#open?.type !== "reasoning") {
      if (!own) return;
      this.#begin({ type: "reasoning", summary: [] });
    }
    if (own) this.#open = { ...this.#open, encrypted_content: data.encrypted_content };
    this.close("completed");
  }

  #beginCall(id: string, name: string): void {
    const callee = declaredTools(this.#head.request.wire).get(name)?.callee ?? { type: "function_call", name };
    this.#begin(withArguments({ ...callee, call_id: id, status: "in_progress" }, ""));
  }

  /** The other kinds of call are unwrapped from their JSON, so they wait until it is whole. */
  #addArguments(delta: string): void {
    this.#text += delta;
    if (delta && this.#open?.type === "function_call") this.#inside("function_call_arguments.delta", { delta });
  }

  #finishMessage(item: JsonObject): JsonObject {
    const part = outputText(this.#text);
    this.#inside("output_text.done", { content_index: 0, text: this.#text, logprobs: [] });
    this.#inside("content_part.done", { content_index: 0, part });
    return { ...item, content: [part] };
  }

  #finishReasoning(item: JsonObject): JsonObject {
    if (!this.#text) return item;
    const part = summaryText(this.#text);
    this.#inside("reasoning_summary_text.done", { summary_index: 0, text: this.#text });
    this.#inside("reasoning_summary_part.done", { summary_index: 0, part });
    return { ...item, summary: [part] };
  }

  #finishCall(item: JsonObject): JsonObject {
    const call = withArguments(item, this.#text);
    if (call.type === "function_call") {
      this.#inside("function_call_arguments.done", { name: call.name, arguments: call.arguments });
    } else if (call.type === "custom_tool_call") {
      this.#inside("custom_tool_call_input.delta", { delta: call.input });
      this.#inside("custom_tool_call_input.done", { input: call.input });
    }
    return call;
  }

  #begin(fields: JsonObject): void {
    this.close("completed");
    const id = `${ID_PREFIXES[asString(fields.type) ?? ""]}_${this.#head.id}${this.items.length}`;
    this.#open = { id, ...fields };
    this.#emit("output_item.added", { output_index: this.items.length, item: this.#open });
  }

  #inside(type: string, fields: JsonObject): void {
    this.#emit(type, { item_id: this.#open?.id, output_index: this.items.length, ...fields });
  }

  #done(item: JsonObject): void {
    this.#emit("output_item.done", { output_index: this.items.length, item });
    this.items.push(item);
  }
}
