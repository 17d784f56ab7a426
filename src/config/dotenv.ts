import { ConfigError } from "./error.ts";
import { readText } from "./files.ts";

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_]\w*)\s*=\s*(.*)$/;
const QUOTED = /^(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\s*(?:#.*)?$/;

/**
 * The variables of a `.env` file, if there is one. Other readers skip a line that they do not understand; here that
 * could be a budget, so it is an error. The error never quotes the line, which may hold a key.
 */
export function readDotenv(file: string): Record<string, string> {
  const variables = new Map<string, string>();
  for (const [index, raw] of (readText(file) ?? "").split("\n").entries()) {
    const line = raw.trim();
    if (!line || line.startsWith("#")) continue;
    const [, name, written] = ASSIGNMENT.exec(line) ?? [];
    if (name === undefined || written === undefined) {
      throw new ConfigError(`${file}:${index + 1}: expected NAME=value.`);
    }
    const value = unquote(written);
    if (value === undefined) {
      throw new ConfigError(`${file}:${index + 1}: the value of ${name} needs matching straight quotes, or none.`);
    }
    variables.set(name, value);
  }
  return Object.fromEntries(variables);
}

function unquote(written: string): string | undefined {
  if (!/^["'“‘]/.test(written)) return written.split(/(?:^|\s)#/, 1)[0]?.trim();
  const [, double, single] = QUOTED.exec(written) ?? [];
  return double?.replace(/\\(["\\])/g, "$1") ?? single;
}
