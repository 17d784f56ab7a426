import { ProxyError } from "../../chat/index.ts";
import type { Store } from "../../store/index.ts";

const WINDOW_MS = 60_000;
const MAX_WINDOWS = 10_000;

/** Requests per minute, counted from each one's first. */
export class RateLimits {
  readonly #windows = new Map<string, { count: number; readonly endsAt: number }>();
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Counts one request of `who`, and throws when that is over the limit. While Redis is down, each proxy counts alone. */
  async take(who: string, perMinute: number, cure: string): Promise<void> {
    const window = this.#window(who);
    const here = ++window.count;
    const shared = this.#store.shared && here <= perMinute;
    const count = shared ? await this.#store.count(`rate:${who}`, 1, WINDOW_MS).catch(() => here) : here;
    if (count <= perMinute) return;
    throw new ProxyError("rate_limited", `Over the limit of ${perMinute} requests a minute. ${cure}`, {
      retryAfterMs: window.endsAt - Date.now(),
    });
  }

  /** By name, since the keys of several runs can share one id. */
  takeForKey(name: string, perMinute: number): Promise<void> {
    return this.take(`key ${name}`, perMinute, "Slow down, or use another key.");
  }

  #window(who: string): { count: number; readonly endsAt: number } {
    const now = Date.now();
    for (const [oldest, { endsAt }] of this.#windows) {
      if (endsAt > now && this.#windows.size < MAX_WINDOWS) break;
      this.#windows.delete(oldest);
    }
    const window = this.#windows.get(who) ?? { count: 0, endsAt: now + WINDOW_MS };
    this.#windows.set(who, window);
    return window;
  }
}
