import { DAY_MS } from "../../chat/index.ts";
import type { Store, Table } from "../../store/index.ts";

const MINUTE_MS = 60_000;
const ASK_AGAIN_MS = 250;

export const LIMITS = {
  rpm: { windowMs: MINUTE_MS, ofTokens: false },
  rpd: { windowMs: DAY_MS, ofTokens: false },
  tpm: { windowMs: MINUTE_MS, ofTokens: true },
  tpd: { windowMs: DAY_MS, ofTokens: true },
} as const;
export type LimitName = keyof typeof LIMITS;

/** What one call took from a meter. */
export interface Draw {
  readonly meter: Meter;
  readonly amount: number;
  readonly resetsAt: number;
}

/**
 * One limit of one key, in a window that opens at its first use. The store's counter is the truth, so the limit holds
 * across restarts and proxies. A copy here answers without waiting, and stands in while the store is down.
 */
export class Meter {
  readonly name: LimitName;
  readonly limit: number;
  readonly #id: string;
  readonly #store: Store;
  /** When each counter vanishes, which the counter cannot tell. */
  readonly #ends: Table<number>;
  #used = 0;
  #resetsAt = 0;

  constructor(keyId: string, name: LimitName, limit: number, store: Store) {
    this.name = name;
    this.limit = limit;
    this.#id = `key:${keyId}:${name}`;
    this.#store = store;
    this.#ends = store.table({ name: "key_windows", maxRows: 10_000, ttlMs: DAY_MS });
  }

  used(now: number): number {
    return now < this.#resetsAt ? this.#used : 0;
  }

  /** What a call of this size counts for. */
  amountOf(tokens: number): number {
    return LIMITS[this.name].ofTokens ? Math.max(1, Math.ceil(tokens)) : 1;
  }

  /** The time from which a call of this size fits. */
  freeAt(tokens: number, now: number): number {
    return this.#fits(this.used(now), this.amountOf(tokens)) ? 0 : this.#resetsAt;
  }

  async restore(): Promise<void> {
    const resetsAt = (await this.#ends.get(this.#id)) ?? 0;
    if (resetsAt <= Date.now()) return;
    this.#used = await this.#store.count(this.#id, 0, resetsAt - Date.now());
    this.#resetsAt = resetsAt;
  }

  /** Counts a call, unless it does not fit. */
  async draw(tokens: number): Promise<Draw | undefined> {
    const amount = this.amountOf(tokens);
    const now = Date.now();
    const opens = now >= this.#resetsAt;
    if (opens) [this.#used, this.#resetsAt] = [0, now + LIMITS[this.name].windowMs];
    const before = (await this.#add(amount)) - amount;
    if (opens) await this.#agreeOnEnd(before === 0).catch(() => {});
    if (this.#fits(before, amount)) return { meter: this, amount, resetsAt: this.#resetsAt };
    await this.#add(-amount);
    return undefined;
  }

  /** Replaces what was drawn with what was really used. */
  async correct(draw: Draw, amount: number): Promise<void> {
    if (amount !== draw.amount && Date.now() < draw.resetsAt) await this.#add(amount - draw.amount);
  }

  /** A call that is larger than the whole limit could never run, so it may have an empty window to itself. */
  #fits(used: number, amount: number): boolean {
    return used <= 0 || used + amount <= this.limit;
  }

  async #add(amount: number): Promise<number> {
    this.#used += amount;
    const own = this.#used;
    const total = await this.#store.count(this.#id, amount, LIMITS[this.name].windowMs).catch(() => own);
    // Only the latest call may overwrite the copy, which by then counts the others.
    if (this.#used === own) this.#used = total;
    return total;
  }

  async #agreeOnEnd(isFirst: boolean): Promise<void> {
    if (isFirst) return this.#ends.put(this.#id, this.#resetsAt);
    const resetsAt = (await this.#ends.get(this.#id)) ?? 0;
    // The counter may be in its last moment, or its opener may not have written the end yet.
    this.#resetsAt = resetsAt > Date.now() ? resetsAt : Date.now() + ASK_AGAIN_MS;
  }
}
