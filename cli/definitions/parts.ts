/** What the commands' definitions share. Nothing here may import more than commander, or --help would slow down. */

import { type Command, InvalidArgumentError } from "commander";

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

/** A command that talks to a proxy. */
export function clientCommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .option("--proxy <url>", "the proxy to use (default: DELTAPROXY_URL, else the configured address)")
    .option("-c, --config <file>", "the YAML configuration");
}

export function dollars(given: string): number {
  const amount = given.replace(/^\$/, "");
  if (/^(\d+\.?\d*|\.\d+)$/.test(amount)) return Number(amount);
  throw new InvalidArgumentError("Give an amount in dollars, such as 2.50.");
}

export function count(given: string): number {
  if (/^[1-9]\d{0,8}$/.test(given)) return Number(given);
  throw new InvalidArgumentError("Give a whole number from 1.");
}

/** Separated by commas, or given by repeating the option. */
export function names(given: string, earlier: readonly string[] = []): string[] {
  const added = given.split(",").flatMap((name) => name.trim() || []);
  if (added.length === 0) throw new InvalidArgumentError("Give at least one name.");
  return [...earlier, ...added];
}
