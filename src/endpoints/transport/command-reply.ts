import { randomUUID } from "node:crypto";
import { asNumber, asObject, asString, type JsonObject, tryParse } from "../../chat/index.ts";

/** Where the reply goes. `open` comes once, before any text. */
export interface ReplySink {
  open(status: number): void;
  write(text: string): void;
}

/** How the program words the failures for which it gives no status. */
const STATUSES: readonly (readonly [RegExp, number])[] = [
  [/\/login|not logged in|invalid api key|authenticat/i, 401],
  [/limit reached|hit your.{0,20} limit|rate limit/i, 429],
  [/prompt is too long/i, 400],
];

/** Turns the lines of Claude Code's `stream-json` output into a reply of the Messages API. */
export class CommandReply {
  readonly #sink: ReplySink;
  readonly #stream: boolean;
  readonly #head: JsonObject;
  #streaming = false;
  #stopReason = "end_turn";

  constructor(request: JsonObject, sink: ReplySink) {
    this.#sink = sink;
    this.#stream = request.stream === true;
    this.#head = {
      id: `msg_${randomUUID()}`,
      type: "message",
      role: "assistant",
      model: request.model,
      stop_sequence: null,
    };
  }

  /** Reads one line, and tells whether it completed the reply. */
  read(line: string): boolean {
    const entry = asObject(tryParse(line));
    if (entry.type === "stream_event") {
      const delta = asObject(asObject(entry.event).delta);
      if (this.#stream && delta.type === "text_delta") this.#text(asString(delta.text) ?? "");
      this.#stopReason = asString(delta.stop_reason) ?? this.#stopReason;
    }
    if (entry.type !== "result") return false;
    const text = asString(entry.result);
    if (entry.is_error || text === undefined)
      this.fail(text ?? `the program ended with ${entry.subtype}`, asNumber(entry.api_error_status));
    else this.#finish(text, asObject(entry.usage));
    return true;
  }

  fail(message: string, status = STATUSES.find(([wording]) => wording.test(message))?.[1] ?? 500): void {
    const body = { type: "error", error: { type: "api_error", message } };
    if (this.#streaming) this.#event(body);
    else this.#whole(status, body);
  }

  #finish(text: string, usage: JsonObject): void {
    const stop_reason = this.#stopReason;
    if (!this.#stream) {
      this.#whole(200, { ...this.#head, content: [{ type: "text", text }], stop_reason, usage });
      return;
    }
    if (!this.#streaming) this.#text(text);
    this.#event({ type: "content_block_stop", index: 0 });
    this.#event({ type: "message_delta", delta: { stop_reason, stop_sequence: null }, usage });
    this.#event({ type: "message_stop" });
  }

  #text(text: string): void {
    if (!this.#streaming) {
      this.#streaming = true;
      this.#sink.open(200);
      const message = { ...this.#head, content: [], stop_reason: null, usage: { input_tokens: 0, output_tokens: 0 } };
      this.#event({ type: "message_start", message });
      this.#event({ type: "content_block_start", index: 0, content_block: { type: "text", text: "" } });
    }
    this.#event({ type: "content_block_delta", index: 0, delta: { type: "text_delta", text } });
  }

  #whole(status: number, body: JsonObject): void {
    this.#sink.open(status);
    this.#sink.write(JSON.stringify(body));
  }

  #event(event: JsonObject): void {
    this.#sink.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
  }
}
