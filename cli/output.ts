import { formatUsd, toMicros } from "../src/budget/money.ts";
import { printable, printableLines } from "./text.ts";

/** The command's result. */
export function print(...lines: string[]): void {
  process.stdout.write(`${printableLines(lines.join("\n"))}\n`);
}

/** A remark that is no part of the result, so a pipe does not get it. */
export function note(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function printJson(value: object): void {
  // JSON.stringify leaves these as they are, and a terminal obeys them.
  const text = JSON.stringify(value, null, 2).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  process.stdout.write(`${text}\n`);
}

export function usd(amount: number): string {
  return formatUsd(toMicros(amount));
}

/** Such as `950`, `12.4k` or `1.2M`. */
export function compact(count: number): string {
  const size = Math.abs(count);
  if (size < 1000) return String(count);
  const [unit, suffix] = size < 999_500 ? [1e3, "k"] : [1e6, "M"];
  return `${Number((count / unit).toFixed(size < 100 * unit ? 1 : 0))}${suffix}`;
}

export function duration(ms: number): string {
  return ms < 999.5 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Such as `2026-12-21 14:05:09`, in this machine's time zone. */
export function localTime(time: number | string): string {
  return new Date(time).toLocaleString("sv");
}
