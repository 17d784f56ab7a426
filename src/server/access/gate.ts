import { ProxyError } from "../../chat/index.ts";
import type { Config } from "../../config/index.ts";

/** Bounds the model requests that are served at once, and those that wait. The rest are turned away. */
export class Gate {
  readonly #waiting = new Set<() => void>();
  #inside = 0;
  #shut = false;

  get waiting(): number {
    return this.#waiting.size;
  }

  async enter({ max_concurrent, max_queued }: Config["server"], signal: AbortSignal): Promise<void> {
    if (this.#shut) throw new ProxyError("unavailable", "deltaproxy is shutting down.", { retryAfterMs: 1000 });
    if (this.#inside < max_concurrent) return void this.#inside++;
    if (this.#waiting.size >= max_queued) {
      const message = "The proxy's queue is full. Try again, or raise server.max_concurrent.";
      throw new ProxyError("rate_limited", message, { retryAfterMs: 1000 });
    }
    signal.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      this.#waiting.add(resolve);
      signal.addEventListener("abort", () => {
        if (this.#waiting.delete(resolve)) reject(signal.reason);
      });
    });
  }

  /** From now on, nobody new gets in. */
  shut(): void {
    this.#shut = true;
  }

  /** Hands the place to whoever has waited longest. */
  leave(): void {
    const [next] = this.#waiting;
    if (!next) return void this.#inside--;
    this.#waiting.delete(next);
    next();
  }
}
