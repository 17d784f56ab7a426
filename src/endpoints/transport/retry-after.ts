import type { Incoming } from "../types.ts";

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const NUMBER = /^\d+(\.\d+)?$/;
const DURATION_PART = /(\d{1,9}(?:\.\d{1,9})?)(ms|s|m|h)/g;

/** How long a refusal asks us to wait: by `retry-after`, or else until every spent rate limit has reset. */
export function retryAfterMs(headers: Incoming["headers"]): number | undefined {
  const header = (name: string): string => String(headers[name] ?? "").trim();
  if (NUMBER.test(header("retry-after-ms"))) return Math.ceil(Number(header("retry-after-ms")));
  const resets = Object.keys(headers)
    .filter((name) => name.includes("ratelimit") && name.includes("remaining") && header(name) === "0")
    .flatMap((name) => waitOf(header(name.replace("remaining", "reset"))) ?? []);
  return waitOf(header("retry-after")) ?? (resets.length > 0 ? Math.max(...resets) : undefined);
}

/** Providers write seconds, an epoch time in seconds or milliseconds, a duration such as `6m0s`, or a date. */
function waitOf(text: string): number | undefined {
  const until = (time: number): number => Math.max(0, Math.ceil(time - Date.now()));
  if (NUMBER.test(text)) {
    const number = Number(text);
    if (number < 1e9) return Math.ceil(number * 1000);
    return until(number < 1e12 ? number * 1000 : number);
  }
  if (text && text.replace(DURATION_PART, "") === "") {
    const parts = [...text.matchAll(DURATION_PART)].map(([, count, unit = ""]) => Number(count) * (UNIT_MS[unit] ?? 0));
    return Math.ceil(parts.reduce((sum, part) => sum + part));
  }
  const date = /\d\d:\d\d/.test(text) ? Date.parse(text) : Number.NaN;
  return Number.isNaN(date) ? undefined : until(date);
}
