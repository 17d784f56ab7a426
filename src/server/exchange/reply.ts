import { once } from "node:events";
import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { toUsd } from "../../budget/index.ts";
import type { ChatRequest, JsonObject, ProxyError } from "../../chat/index.ts";
import { CONTENT_TYPES, type Front, type ReplyHead, type StreamWriter } from "../../dialects/index.ts";
import type { Answer, Exchange, Piece, Recipient, Served } from "../../pipeline/index.ts";
import { headerText, sendJson } from "../http/respond.ts";
import { replyHeaders } from "./run.ts";

/** Claude Code warns of a stall after about 20 s of silence. */
const PING_MS = 15_000;

/** Stores a whole reply, and never rejects. The client sees the reply end only afterwards. */
export type Keep = (body: JsonObject) => Promise<void>;

/** Writes a chat reply to the client, in its dialect, streamed or whole. */
export class ChatReply implements Recipient {
  readonly #response: ServerResponse;
  readonly #front: Front;
  readonly #exchange: Exchange;
  readonly #request: ChatRequest;
  readonly #pinger?: NodeJS.Timeout;
  readonly #keep?: Keep;
  #ending = "";
  #served?: Served;
  #writer?: StreamWriter;

  constructor(response: ServerResponse, front: Front, exchange: Exchange, request: ChatRequest, keep?: Keep) {
    this.#response = response;
    this.#front = front;
    this.#exchange = exchange;
    this.#request = request;
    this.#keep = keep;
    if (request.stream && front.ping) this.#pinger = setInterval(() => this.#write(front.ping), PING_MS);
  }

  open(served: Served): void {
    this.#served = served;
  }

  relay(pieces: readonly Piece[], signal: AbortSignal): Promise<void> | undefined {
    if (!this.#request.stream) return undefined;
    this.#writer ??= this.#front.stream(this.#head());
    let text = "";
    for (const { events, source } of pieces) text += this.#writer.write(events, source);
    if (this.#keep && this.#writer.whole) this.#ending += text;
    if (!text || this.#ending) return undefined;
    this.#pinger?.refresh();
    return this.#write(text) ? undefined : once(this.#response, "drain", { signal }).then(() => undefined);
  }

  finish(answer: Answer): void {
    clearInterval(this.#pinger);
    if (this.#request.stream) return void this.#onceKept(this.#writer?.whole, () => this.#endStream());
    const body = this.#front.reply(answer.reply, this.#head(), answer.source);
    const ours = this.#front.dialect === "openai-chat" ? { _proxy: this.#summary(answer) } : undefined;
    this.#onceKept(body, () => sendJson(this.#response, 200, ours ? { ...body, ...ours } : body, this.#headers()));
  }

  /** Once the status is out, all that is left is the dialect's own error event. */
  fail(error: ProxyError): void {
    clearInterval(this.#pinger);
    if (!this.#response.headersSent || this.#response.writableEnded) return;
    // A client that has stopped reading would never take the event, and would hold its connection for ever.
    if (this.#response.writableNeedDrain) this.#response.destroy();
    else this.#response.end((this.#writer ?? this.#front.stream(this.#head())).fail(error));
  }

  #onceKept(body: JsonObject | undefined, end: () => void): void {
    if (body && this.#keep) void this.#keep(body).then(() => this.#response.writableEnded || end());
    else end();
  }

  #endStream(): void {
    if (this.#ending) this.#write(this.#ending);
    this.#response.end();
  }

  #write(text: string): boolean {
    if (!this.#response.headersSent) {
      this.#response.writeHead(200, {
        "content-type": CONTENT_TYPES[this.#front.framing],
        "cache-control": "no-cache",
        "x-accel-buffering": "no",
        ...this.#headers(),
      });
    }
    return this.#response.write(text);
  }

  #head(): ReplyHead {
    const { modelId = this.#request.model, inputTokens = 0 } = this.#served ?? {};
    return { request: this.#request, id: this.#exchange.record.id, model: modelId, inputTokens };
  }

  #headers(): OutgoingHttpHeaders {
    const { attempts = this.#exchange.record.attempts.length + 1, dropped = [] } = this.#served ?? {};
    const headers = replyHeaders(this.#exchange, attempts);
    return dropped.length > 0 ? { ...headers, "x-proxy-dropped": headerText(dropped.join(", ")) } : headers;
  }

  #summary({ cost }: Answer): JsonObject {
    const { record } = this.#exchange;
    return {
      model_id: record.model,
      tier: record.tier,
      cost_usd: toUsd(cost),
      routing_reason: record.reasons.join("; "),
      elapsed_ms: Math.round(performance.now() - record.clock),
      fallback_index: this.#served?.fallbackIndex,
    };
  }
}
