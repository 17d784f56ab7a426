import { ProxyError } from "../../chat/index.ts";
import type { QueueStatus } from "../status.ts";

const MAX_WAITING = 256;
const RETRY_AFTER_MS = 1000;

/** Lets a limited number of calls run at an endpoint. The rest wait in order of arrival. */
export class Queue {
  readonly #waiting = new Set<() => void>();
  #concurrency?: number;
  #running = 0;

  get busy(): boolean {
    return this.#running >= (this.#concurrency ?? Number.POSITIVE_INFINITY);
  }

  resize(concurrency: number | undefined): void {
    this.#concurrency = concurrency;
    this.#admit();
  }

  /** Takes a place, which `leave` gives back. */
  async enter(signal: AbortSignal, patienceMs: number): Promise<void> {
    signal.throwIfAborted();
    if (!this.busy) this.#running++;
    else if (this.#waiting.size >= MAX_WAITING) throw refusal(`its queue is full, with ${MAX_WAITING} calls waiting`);
    else await this.#wait(signal, patienceMs);
  }

  leave(): void {
    this.#running--;
    this.#admit();
  }

  status(): QueueStatus {
    return { running: this.#running, waiting: this.#waiting.size, concurrency: this.#concurrency };
  }

  #wait(signal: AbortSignal, patienceMs: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const stopWaiting = (): void => {
        clearTimeout(timer);
        signal.removeEventListener("abort", onAbort);
        this.#waiting.delete(admit);
      };
      const admit = (): void => {
        stopWaiting();
        resolve();
      };
      const giveUp = (reason: unknown): void => {
        stopWaiting();
        reject(reason);
      };
      const onAbort = (): void => giveUp(signal.reason);
      const timer = setTimeout(
        () => giveUp(refusal(`still busy after ${patienceMs / 1000} s in its queue`)),
        patienceMs,
      );
      signal.addEventListener("abort", onAbort);
      this.#waiting.add(admit);
    });
  }

  #admit(): void {
    for (const admit of this.#waiting) {
      if (this.busy) return;
      this.#running++;
      admit();
    }
  }
}

function refusal(cause: string): ProxyError {
  return new ProxyError("rate_limited", `${cause}. Retry, or raise the endpoint's concurrency.`, {
    retryAfterMs: RETRY_AFTER_MS,
  });
}
