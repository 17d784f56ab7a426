import { toUsd } from "../money.ts";
import { SAVING_SOURCES, type SavingSource } from "../types.ts";
import { type Percentiles, percentiles } from "./histogram.ts";
import type { Amounts, Attempt, Row } from "./row.ts";
import type { Tally } from "./tally.ts";

/** The ledger as the admin API and `--json` show it. */

export interface Spend {
  readonly cost_usd: number;
  /** Buckets that do not overlap, except that `reasoning` is part of `output`. */
  readonly tokens: Readonly<
    Record<"input" | "cache_read" | "cache_write" | "cache_write_1h" | "output" | "reasoning", number>
  >;
  readonly savings: Readonly<Record<SavingSource, { readonly tokens: number; readonly usd: number }>>;
  /** All sources together. */
  readonly saved_tokens: number;
  readonly saved_usd: number;
}

/** One attempt. */
export interface LedgerEntry extends Spend, Omit<Attempt, "local"> {
  readonly local: boolean;
  /** `ok`, the kind of the error, or `abandoned` when the proxy ended first. */
  readonly outcome: string;
  readonly estimated: boolean;
  readonly first_content_ms: number | null;
  readonly total_ms: number;
}

export interface LedgerTotals extends Spend {
  /** Chat and embedding calls that succeeded, cache hits included. */
  readonly requests: number;
  readonly attempts: number;
  /** Attempts that failed or were cancelled. */
  readonly failures: number;
  /** Attempts whose usage was estimated. */
  readonly estimated: number;
  /** The share of the chat requests that local models served, from 0 to 1. */
  readonly local_share: number;
  /** The share of the prompt tokens that providers read from their caches. */
  readonly prompt_cache_share: number;
  readonly latency_ms: Percentiles | null;
  readonly first_content_ms: Percentiles | null;
}

export interface ReportLine extends LedgerTotals {
  /** The day, model, key, agent or conversation. */
  readonly name: string;
}

export function toEntry(row: Row): LedgerEntry {
  return {
    at: row.at,
    day: row.day,
    request_id: row.request_id,
    trace_id: row.trace_id,
    kind: row.kind,
    key: row.key,
    agent: row.agent,
    conversation: row.conversation,
    tier: row.tier,
    reason: row.reason,
    model: row.model,
    local: row.local === 1,
    outcome: row.outcome,
    estimated: row.estimated === 1,
    first_content_ms: row.first_content_ms,
    total_ms: row.total_ms,
    ...toSpend(row),
  };
}

export function toTotals({ sums, total_ms, first_content_ms }: Tally): LedgerTotals {
  const prompt = sums.input + sums.cache_read + sums.cache_write + sums.cache_write_1h;
  return {
    requests: sums.requests,
    attempts: sums.attempts,
    failures: sums.failures,
    estimated: sums.estimated,
    ...toSpend(sums),
    local_share: sums.chats && sums.local_chats / sums.chats,
    prompt_cache_share: prompt && sums.cache_read / prompt,
    latency_ms: percentiles(total_ms),
    first_content_ms: percentiles(first_content_ms),
  };
}

function toSpend(amounts: Readonly<Amounts>): Spend {
  const { input, cache_read, cache_write, cache_write_1h, output, reasoning } = amounts;
  const saving = (source: SavingSource) => ({
    tokens: amounts[`${source}_tokens`],
    usd: toUsd(amounts[`${source}_micros`]),
  });
  const saved = (unit: "tokens" | "micros") =>
    SAVING_SOURCES.reduce((sum, source) => sum + amounts[`${source}_${unit}`], 0);
  return {
    cost_usd: toUsd(amounts.cost),
    tokens: { input, cache_read, cache_write, cache_write_1h, output, reasoning },
    savings: { fold: saving("fold"), mask: saving("mask"), inject: saving("inject"), cache: saving("cache") },
    saved_tokens: saved("tokens"),
    saved_usd: toUsd(saved("micros")),
  };
}
