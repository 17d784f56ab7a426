/** Figures as the commands and the console show them. */

// The budget's index would load SQLite, which a command that only talks to a proxy has no use for.
import { formatUsd, toMicros } from "../src/budget/money.ts";

const NONE = "-";

export function usd(amount: number): string {
  return formatUsd(toMicros(amount));
}

/** At most seven characters below a thousand dollars, so that a column holds it. */
export function shortUsd(amount: number): string {
  const micros = toMicros(amount);
  if (micros !== 0 && Math.abs(micros) < 100) return micros > 0 ? "<$.0001" : formatUsd(0);
  return formatUsd(Math.round(micros / 100) * 100);
}

/** Such as `950`, `1.2k` or `34M`. */
export function compact(amount: number | undefined): string {
  if (amount === undefined) return NONE;
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, Math.abs(amount) * 1.0005)) / 3));
  const scaled = amount / 1000 ** power;
  return scaled.toFixed(power > 0 && Math.abs(scaled) < 9.95 ? 1 : 0) + " kMG".charAt(power).trim();
}

export function percent(fraction: number): string {
  return `${Math.round(fraction * 100)}%`;
}

/** Such as `440ms`, `1.4s` or `3m`. */
export function duration(ms: number | undefined): string {
  if (ms === undefined) return NONE;
  if (ms < 999.5) return `${Math.max(0, Math.round(ms))}ms`;
  return ms < 9950 ? `${(ms / 1000).toFixed(1)}s` : span(ms);
}

/** In its largest whole unit. */
export function span(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 100) return `${seconds}s`;
  if (seconds < 100 * 60) return `${Math.round(seconds / 60)}m`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 3600)}h` : `${Math.round(seconds / 86_400)}d`;
}

/** Such as `2026-12-21 14:05:09`, in this machine's time zone. */
export function localTime(time: number | string): string {
  return new Date(time).toLocaleString("sv");
}
