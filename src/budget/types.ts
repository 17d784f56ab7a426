import type { Protocol, Tier, Usage } from "../chat/index.ts";
import type { PriceConfig } from "../config/index.ts";

/** Money is a whole number of micro-dollars. */
export type Micros = number;

/** What pricing needs to know of a model. */
export interface Priceable {
  readonly ref: string;
  readonly id: string;
  readonly endpoint: { readonly provider?: string };
  readonly protocol?: Protocol;
  readonly local: boolean;
  readonly price?: PriceConfig;
  readonly unmetered?: boolean;
}

/** USD per million tokens, which is also micro-dollars per token. */
export interface Rates {
  readonly input: number;
  readonly output: number;
  readonly cacheRead: number;
  readonly cacheWrite: number;
  readonly cacheWriteLong: number;
  /** `assumed` is the high default for a cloud model that no table knows. */
  readonly source: "free" | "configured" | "listed" | "assumed";
}

/** The caps of one client key. */
export interface Spender {
  readonly name: string;
  readonly dailyUsd?: number;
  readonly monthlyUsd?: number;
  readonly requestUsd?: number;
}

/** Who and what an attempt is for: all that is known before it is sent. Never prompt text. */
export interface Purpose {
  readonly requestId: string;
  readonly traceId?: string;
  readonly kind: "chat" | "embedding" | "judge";
  readonly spender: Spender;
  readonly agent: string;
  readonly conversation?: string;
  readonly tier?: Tier;
  readonly reason: string;
}

export interface HoldRequest {
  readonly purpose: Purpose;
  readonly model: Priceable;
  /** The best estimate. The budget adds its own safety margin. */
  readonly inputTokens: number;
  /** The most that the call could produce, all choices together. */
  readonly outputTokens: number;
  /** The cap may be lowered to this, and no further. */
  readonly leastOutputTokens: number;
  readonly longCache?: boolean;
  /** What earlier attempts of this request cost, for the per-request cap. */
  readonly spentOnRequest: Micros;
  readonly signal: AbortSignal;
}

/** Money set aside for one attempt. A free model gets one too, of nothing, so that every attempt ends the same way. */
export interface Hold {
  /** The output cap that was paid for; lower than asked when money is short. */
  readonly outputTokens: number;
  /** Charges the attempt and writes its ledger row. Only the first call counts, and it never rejects. */
  settle(result: AttemptResult): Promise<void>;
  /** What `settle` charges for this usage. */
  cost(usage: Usage): Micros;
}

export interface AttemptResult {
  /** `ok`, or the kind of the error. */
  readonly outcome: string;
  readonly usage: Usage;
  /** The upstream did not report all of the usage. */
  readonly estimated: boolean;
  readonly savings?: Savings;
  readonly firstContentMs?: number;
  readonly totalMs: number;
}

/** One cap as `GET /v1/budget` shows it. */
export interface CapStatus {
  readonly limit_usd: number;
  readonly spent_usd: number;
  readonly held_usd: number;
  /** ISO 8601, in UTC. */
  readonly resets_at: string;
}

export interface BudgetStatus {
  readonly daily: CapStatus;
  readonly monthly: CapStatus;
}

export const SAVING_SOURCES = ["fold", "mask", "inject", "cache"] as const;
export type SavingSource = (typeof SAVING_SOURCES)[number];

/** Net of what the provider's own caching would have saved. A cost, such as injected text, is negative. */
export type Savings = Readonly<Partial<Record<SavingSource, { readonly tokens: number; readonly micros: Micros }>>>;
