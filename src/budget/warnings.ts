import type { Log } from "../chat/index.ts";
import type { Account, Balances } from "./accounts.ts";
import type { Priceable, Rates } from "./types.ts";
import { nearlySpent } from "./wording.ts";

const WARN_AT_PERCENT = 80;
const MAX_REMEMBERED = 1000;

/** What the owner should hear of before a request is refused. Each is logged once. */
export class Warnings {
  readonly #log: Log;
  readonly #logged = new Set<string>();
  /** For each cap that is nearly spent. Wording it is slow, so the text is kept while its figure stands. */
  readonly #standing = new Map<Account["span"], { figure: string; until: number; text: string }>();

  constructor(log: Log) {
    this.#log = log;
  }

  current(): string | undefined {
    for (const { until, text } of this.#standing.values()) if (Date.now() < until) return text;
    return undefined;
  }

  /** Takes note of how much of each cap is spent. */
  observe(accounts: readonly Account[], balances: Balances, timeZone?: string): void {
    for (const account of accounts) {
      const { name, span, limit, resetsAt = 0 } = account;
      const spent = balances.get(name)?.spent;
      if (spent === undefined) continue;
      const percent = limit ? Math.floor((100 * spent) / limit) : 0;
      const figure = `${name} ${limit} ${percent}`;
      if (percent < WARN_AT_PERCENT) this.#standing.delete(span);
      else if (this.#standing.get(span)?.figure !== figure) {
        const text = nearlySpent(account, percent, timeZone);
        this.#standing.set(span, { figure, until: resetsAt, text });
        this.#once(`cap ${name} ${limit}`, text);
      }
    }
  }

  assumedPrice({ ref }: Priceable, { input, output }: Rates): void {
    this.#once(
      `price ${ref}`,
      `No price is known for ${ref}, so it is charged at $${input} in and $${output} out per million tokens. ` +
        "Set its price under endpoints.",
    );
  }

  #once(subject: string, message: string): void {
    if (this.#logged.has(subject)) return;
    if (this.#logged.size >= MAX_REMEMBERED) this.#logged.clear();
    this.#logged.add(subject);
    this.#log.warn({}, message);
  }
}
