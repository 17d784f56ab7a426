import type { Usage } from "../chat/index.ts";
import type { Micros, Rates } from "./types.ts";

export function toUsd(micros: Micros): number {
  return micros / 1e6;
}

export function toMicros(usd: number): Micros {
  return Math.round(usd * 1e6);
}

/** Such as `$3.00`. An amount below ten cents keeps two significant digits, so that it never reads as nothing. */
export function formatUsd(micros: Micros): string {
  const size = Math.abs(Math.round(micros));
  const decimals = size === 0 ? 2 : Math.min(6, Math.max(2, 8 - String(size).length));
  const digits = toUsd(size)
    .toFixed(decimals)
    .replace(/(\.\d\d\d*?)0+$/, "$1");
  return `${micros < 0 && size > 0 ? "-" : ""}$${digits}`;
}

/** What one call costs, rounded once. */
export function costOf(usage: Usage, rates: Rates): Micros {
  return Math.round(
    usage.input * rates.input +
      usage.cacheRead * rates.cacheRead +
      usage.cacheWrite * rates.cacheWrite +
      usage.cacheWriteLong * rates.cacheWriteLong +
      usage.output * rates.output,
  );
}
