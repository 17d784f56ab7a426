/** Durations counted in buckets that each reach 5% further than the last. Unlike percentiles, these can be added up. */
export type Histogram = Record<number, number>;

export interface Percentiles {
  readonly p50: number;
  readonly p95: number;
  readonly p99: number;
}

const GROWTH = 1.05;

export function observe(histogram: Histogram, ms: number): void {
  const bucket = Math.round(Math.log(Math.max(1, ms)) / Math.log(GROWTH));
  histogram[bucket] = (histogram[bucket] ?? 0) + 1;
}

export function merge(into: Histogram, from: Histogram): void {
  for (const [bucket, count] of Object.entries(from)) into[Number(bucket)] = (into[Number(bucket)] ?? 0) + count;
}

/** In milliseconds, or `null` when nothing was observed. */
export function percentiles(histogram: Histogram): Percentiles | null {
  // Whole-number keys come out in rising order.
  const buckets = Object.entries(histogram);
  const total = buckets.reduce((sum, [, count]) => sum + count, 0);
  if (total === 0) return null;
  const at = (percent: number): number => {
    let seen = 0;
    const reached = buckets.find(([, count]) => {
      seen += count;
      return seen * 100 >= total * percent;
    });
    return Math.round(GROWTH ** Number(reached?.[0]));
  };
  return { p50: at(50), p95: at(95), p99: at(99) };
}
