import { asObject, tryParse } from "../src/chat/index.ts";
import { clock, printable } from "../src/wording/index.ts";

export interface LogLine {
  readonly raw: string;
  readonly time: string;
  readonly level: string;
  readonly message: string;
  readonly fields: readonly (readonly [name: string, value: string])[];
}

/** One of the proxy's JSON log lines, with every value as text. */
export function parseLogLine(raw: string): LogLine {
  const { time, level, msg, ...rest } = asObject(tryParse(raw));
  const text = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));
  const fields = Object.entries(rest).map(([name, value]) => [name, text(value)] as const);
  return { raw, time: text(time), level: text(level), message: text(msg), fields };
}

/** A JSON log line as a person would read it. */
export function readableLogLine(raw: string): string {
  const { time, level, message, fields } = parseLogLine(raw);
  const details = fields.filter(([name]) => name !== "request_id").map((field) => field.join("="));
  return printable([clock(time), level.toUpperCase().padEnd(5), message, ...details].join(" "));
}
