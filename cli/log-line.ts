import { printable } from "./text.ts";

/** A JSON log line as a person would read it. */
export function readableLogLine(line: string): string {
  const { time, level, msg, request_id: _, ...fields } = JSON.parse(line) as Record<string, unknown>;
  const clock = new Date(String(time)).toTimeString().slice(0, 8);
  const details = Object.entries(fields).map(
    ([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`,
  );
  return printable([clock, String(level).toUpperCase().padEnd(5), msg, ...details].join(" "));
}
