import { ProxyError } from "../chat/index.ts";
import type { Timeouts } from "../endpoints/index.ts";

/** One call's signal: it follows the request's, and aborts by itself when the upstream takes too long. */
export class Deadline {
  readonly #controller = new AbortController();
  readonly #parent: AbortSignal;
  readonly #timeouts: Timeouts;
  readonly #total: NodeJS.Timeout;
  #silence: NodeJS.Timeout;
  #hasContent = false;
  /** The client is the one who is slow, so the upstream's silence is no fault. */
  waitingForClient = false;

  constructor(parent: AbortSignal, timeouts: Timeouts, stream: boolean) {
    this.#parent = parent;
    this.#timeouts = timeouts;
    // An unstreamed reply shows nothing until all of it is written.
    const firstMs = timeouts.firstContentMs + (stream ? 0 : timeouts.idleMs);
    this.#silence = setTimeout(() => this.#expire("no content within", firstMs, "first_content"), firstMs);
    this.#total = setTimeout(() => this.#expire("no end within", timeouts.totalMs, "total"), timeouts.totalMs);
    if (parent.aborted) this.#follow();
    else parent.addEventListener("abort", this.#follow);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Something came. Until the first content, opening events and pings buy no time. */
  heard(content: boolean): void {
    if (this.#hasContent) this.#silence.refresh();
    else if (content) {
      this.#hasContent = true;
      clearTimeout(this.#silence);
      this.#silence = setTimeout(this.#onIdle, this.#timeouts.idleMs);
    }
  }

  abort(reason: ProxyError): void {
    this.#controller.abort(reason);
  }

  clear(): void {
    clearTimeout(this.#silence);
    clearTimeout(this.#total);
    this.#parent.removeEventListener("abort", this.#follow);
  }

  readonly #follow = (): void => this.#controller.abort(this.#parent.reason);

  readonly #onIdle = (): void => {
    if (this.waitingForClient) this.#silence.refresh();
    else this.#expire("silent for", this.#timeouts.idleMs, "idle");
  };

  #expire(what: string, ms: number, setting: string): void {
    const message = `${what} ${ms / 1000} s (the endpoint's timeouts.${setting})`;
    this.abort(new ProxyError(this.waitingForClient ? "cancelled" : "timeout", message));
  }
}
