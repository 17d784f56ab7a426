import { printable, printableJson, printableLines } from "../src/wording/index.ts";

/** The command's result. */
export function print(...lines: string[]): void {
  process.stdout.write(`${printableLines(lines.join("\n"))}\n`);
}

/** A remark that is no part of the result, so a pipe does not get it. */
export function note(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** The result, for a program to read. */
export function printJson(value: object): void {
  process.stdout.write(`${printableJson(value)}\n`);
}
