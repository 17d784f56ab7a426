import type { Usage } from "../../chat/index.ts";
import type { Sql } from "../../store/index.ts";
import type { AttemptResult, Micros, Purpose } from "../types.ts";

/** What is known of an attempt before it is sent. */
export interface Attempt {
  /** When it began, in milliseconds. */
  readonly at: number;
  /** The budget's day that it counts towards. */
  readonly day: string;
  readonly request_id: string;
  readonly trace_id: string | null;
  readonly kind: Purpose["kind"];
  readonly key: string;
  readonly agent: string;
  readonly conversation: string | null;
  readonly tier: string | null;
  readonly reason: string;
  readonly model: string;
  readonly local: 0 | 1;
}

/** The columns that add up. Money is in micro-dollars. */
// biome-ignore format: columns of one kind belong on one line
export const AMOUNTS = [
  "cost", "input", "cache_read", "cache_write", "cache_write_1h", "output", "reasoning",
  "fold_tokens", "fold_micros", "mask_tokens", "mask_micros",
  "inject_tokens", "inject_micros", "cache_tokens", "cache_micros",
] as const;

export type Amounts = Record<(typeof AMOUNTS)[number], number>;

/** A row of the table `attempts`. */
export interface Row extends Attempt, Readonly<Amounts> {
  readonly outcome: string;
  readonly estimated: 0 | 1;
  readonly first_content_ms: number | null;
  readonly total_ms: number;
}

export type StoredRow = Row & { readonly id: number };

// biome-ignore format: columns of one kind belong on one line
const COLUMNS = [
  "at", "day", "request_id", "trace_id", "kind", "key", "agent", "conversation", "tier", "reason", "model",
  "local", "outcome", "estimated", "first_content_ms", "total_ms",
  ...AMOUNTS,
] as const satisfies readonly (keyof Row)[];

const INSERT = `
  INSERT INTO attempts (id, ${COLUMNS.join()})
  VALUES (max(?, (SELECT coalesce(max(id), 0) + 1 FROM attempts)), ${COLUMNS.map(() => "?").join()})`;

/** Some of a row's text comes from the client. */
const MAX_NAME = 200;
const MAX_REASON = 500;
/** No call has this many, and sums of it stay exact. */
const MAX_TOKENS = 1e9;

export function toAttempt(purpose: Purpose, model: string, local: boolean, day: string): Attempt {
  return {
    at: Date.now(),
    day,
    request_id: purpose.requestId.slice(0, MAX_NAME),
    trace_id: purpose.traceId?.slice(0, MAX_NAME) ?? null,
    kind: purpose.kind,
    key: purpose.spender.name.slice(0, MAX_NAME),
    agent: purpose.agent.slice(0, MAX_NAME),
    conversation: purpose.conversation?.slice(0, MAX_NAME) ?? null,
    tier: purpose.tier ?? null,
    reason: purpose.reason.slice(0, MAX_REASON),
    model: model.slice(0, MAX_NAME),
    local: local ? 1 : 0,
  };
}

/** Counts come from upstreams. A negative one would refund money, and a fraction or NaN would spoil the totals. */
export function sound(usage: Usage): Usage {
  const count = (tokens: number) => Math.min(MAX_TOKENS, Math.max(0, Math.round(tokens) || 0));
  return {
    input: count(usage.input),
    cacheRead: count(usage.cacheRead),
    cacheWrite: count(usage.cacheWrite),
    cacheWriteLong: count(usage.cacheWriteLong),
    output: count(usage.output),
    reasoning: count(usage.reasoning),
  };
}

export function toRow(attempt: Attempt, result: AttemptResult, cost: Micros): Row {
  const usage = sound(result.usage);
  const { fold, mask, inject, cache } = result.savings ?? {};
  return {
    outcome: result.outcome,
    estimated: result.estimated ? 1 : 0,
    first_content_ms: result.firstContentMs ?? null,
    total_ms: Number.isFinite(result.totalMs) ? result.totalMs : 0,
    cost,
    input: usage.input,
    cache_read: usage.cacheRead,
    cache_write: usage.cacheWrite,
    cache_write_1h: usage.cacheWriteLong,
    output: usage.output,
    reasoning: usage.reasoning,
    fold_tokens: whole(fold?.tokens),
    fold_micros: whole(fold?.micros),
    mask_tokens: whole(mask?.tokens),
    mask_micros: whole(mask?.micros),
    inject_tokens: whole(inject?.tokens),
    inject_micros: whole(inject?.micros),
    cache_tokens: whole(cache?.tokens),
    cache_micros: whole(cache?.micros),
    ...attempt,
  };
}

export function insertRow(sql: Sql, row: Row): void {
  // As a BigInt, since a number is bound as a float.
  sql(INSERT).run(
    BigInt(Date.now()) * 1000n,
    COLUMNS.map((column) => row[column]),
  );
}

function whole(amount = 0): number {
  return Number.isFinite(amount) ? Math.round(amount) : 0;
}
