import type { Dispatcher } from "undici";
import { asObject, messageOf, ProxyError } from "../../chat/index.ts";
import type { Endpoint, Incoming } from "../types.ts";
import { ReplyBody, type Source } from "./reply-body.ts";
import { retryAfterMs } from "./retry-after.ts";
import type { Exchange } from "./types.ts";

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "connection refused",
  ENOTFOUND: "unknown host",
  EAI_AGAIN: "the name lookup failed",
  UND_ERR_CONNECT_TIMEOUT: "the connection timed out",
};

/** One HTTP call, as undici's lowest and fastest interface reports it. */
export class HttpExchange implements Exchange, Source, Dispatcher.DispatchHandler {
  readonly reply: Promise<Incoming>;
  readonly #endpoint: Endpoint;
  readonly #signal: AbortSignal;
  readonly #redact: (text: string) => string;
  readonly #body = new ReplyBody(this);
  readonly #onAbort = (): void => this.cancel(this.#signal.reason);
  #resolve?: (incoming: Incoming) => void;
  #reject?: (reason: unknown) => void;
  /** Set once there is a connection. */
  #controller?: Dispatcher.DispatchController;
  #connectTimer?: NodeJS.Timeout;
  #over = false;

  constructor(endpoint: Endpoint, signal: AbortSignal, redact: (text: string) => string) {
    this.#endpoint = endpoint;
    this.#signal = signal;
    this.#redact = redact;
    this.reply = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  start(dispatcher: Dispatcher, options: Dispatcher.DispatchOptions): this {
    if (this.#signal.aborted) {
      this.#fail(this.#signal.reason);
      return this;
    }
    this.#signal.addEventListener("abort", this.#onAbort);
    dispatcher.dispatch(options, this);
    // undici's own limit does not cover the handshake with an outbound proxy.
    if (!this.#controller && !this.#over) {
      const timedOut = (): void => this.#fail(this.#fault({ code: "UND_ERR_CONNECT_TIMEOUT" }));
      this.#connectTimer = setTimeout(timedOut, this.#endpoint.timeouts.connectMs);
    }
    return this;
  }

  pause(): void {
    this.#controller?.pause();
  }

  resume(): void {
    this.#controller?.resume();
  }

  cancel(reason?: unknown): void {
    if (this.#over) return;
    this.#fail(reason ?? new ProxyError("cancelled", "The call was cancelled."));
    this.#controller?.abort(new Error("cancelled"));
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    clearTimeout(this.#connectTimer);
    this.#controller = controller;
    if (this.#over) controller.abort(new Error("cancelled"));
  }

  onResponseStart(_: Dispatcher.DispatchController, status: number, headers: Incoming["headers"]): void {
    if (status < 200) return;
    if (status >= 300 && status < 400) {
      const target = this.#redact(String(headers.location ?? "another address")).replace(/\?.*/, "");
      const cure = "Redirects are not followed, since the key would go along; correct the endpoint's url.";
      this.cancel(new ProxyError("upstream", `HTTP ${status}: redirected to ${target.slice(0, 200)}. ${cure}`));
      return;
    }
    const body = this.#body;
    const refused = status >= 400;
    const json = (): ReturnType<Incoming["json"]> => body.json(refused ? this.#redact : undefined);
    this.#resolve?.({ status, headers, retryAfterMs: refused ? retryAfterMs(headers) : undefined, body, json });
  }

  onResponseData(_: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#body.push(chunk);
  }

  onResponseEnd(): void {
    this.#finish();
    this.#body.end();
  }

  onResponseError(_: Dispatcher.DispatchController, error: Error): void {
    if (!this.#over) this.#fail(this.#fault(error));
  }

  #fail(reason: unknown): void {
    this.#finish();
    this.#reject?.(reason);
    this.#body.fail(reason);
  }

  #finish(): void {
    this.#over = true;
    clearTimeout(this.#connectTimer);
    this.#signal.removeEventListener("abort", this.#onAbort);
  }

  #fault(error: unknown): ProxyError {
    const { url } = this.#endpoint;
    const code = String(asObject(error).code);
    const cause = CAUSES[code] ?? this.#redact(messageOf(error).trim() || code);
    if (code === "UND_ERR_INVALID_ARG") return new ProxyError("invalid_request", `cannot call ${url}: ${cause}`);
    if (!this.#controller) return new ProxyError("unreachable", `cannot reach ${url}: ${cause}`);
    if (code.endsWith("_TIMEOUT")) return new ProxyError("timeout", `${url} fell silent for too long`);
    return new ProxyError("upstream", `the connection to ${url} broke: ${cause}`);
  }
}
