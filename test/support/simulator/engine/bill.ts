import type { Model } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";

/** A prompt's tokens, in buckets that do not overlap. */
export interface InputUsage {
  fresh: number;
  cacheRead: number;
  cacheWrite: number;
  cacheWrite1h: number;
}

export interface Usage extends InputUsage {
  output: number;
  /** The part of `output` that was reasoning. */
  reasoning: number;
}

export interface Bill extends Usage {
  /** Millionths of a dollar, rounded once per call. */
  micros: number;
  /** Billed calls. A reply that broke or was cancelled is billed for its prompt and for what it had sent. */
  calls: number;
}

export const NO_USAGE: Readonly<Usage> = {
  fresh: 0,
  cacheRead: 0,
  cacheWrite: 0,
  cacheWrite1h: 0,
  output: 0,
  reasoning: 0,
};

const BUCKETS = Object.keys(NO_USAGE) as (keyof Usage)[];

export function inputTokens(usage: InputUsage): number {
  return usage.fresh + usage.cacheRead + usage.cacheWrite + usage.cacheWrite1h;
}

/** Enters one call on the bill and in its record. */
export function charge(bill: Bill, request: RecordedRequest, model: Model, usage: Usage): void {
  const { input, output = 0, cache_read = input, cache_write = input, ...rest } = model.price ?? { input: 0 };
  request.usage = usage;
  request.micros = Math.round(
    usage.fresh * input +
      usage.cacheRead * cache_read +
      usage.cacheWrite * cache_write +
      usage.cacheWrite1h * (rest.cache_write_1h ?? cache_write) +
      usage.output * output,
  );
  bill.calls += 1;
  bill.micros += request.micros;
  for (const bucket of BUCKETS) bill[bucket] += usage[bucket];
}
