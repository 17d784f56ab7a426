#!/usr/bin/env node
import { Command } from "commander";
import { VERSION } from "../src/server/version.ts";
import { printableLines } from "./text.ts";

// Each command's code is imported only when it runs, so that --help is instant.

/** Their messages say all that the user needs, so they are shown without a stack trace. */
const EXPECTED_ERRORS = ["ConfigError", "ProxyError", "PushError"];

const program = new Command("deltaproxy")
  .description("A proxy for coding agents: the cheapest capable model, a hard budget, and project text sent once.")
  .version(VERSION)
  .showHelpAfterError("Run with --help to see the options.");

const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;

program
  .command("serve", { isDefault: true })
  .description("run the proxy: with the console on a terminal, else with logs")
  .option("-c, --config <file>", "the YAML configuration")
  .option("--dotenv <file>", "a .env file to read, besides the one next to the configuration")
  .option("--host <host>", "the address to listen on (default 127.0.0.1)")
  .option("--port <number>", "the port to listen on (default 4000)")
  .option("--no-tui", "print logs, even on a terminal")
  .option("-p, --primary <endpoint>", "try this endpoint before all others")
  .option("--watch <dir>", "also watch this project folder")
  .addHelpText(
    "after",
    examples("deltaproxy", "deltaproxy --watch . --primary ollama", "deltaproxy --no-tui --port 4100"),
  )
  .action(async (options) => (await import("./commands/serve.ts")).serve(options));

program
  .command("replay")
  .description("price recorded conversations offline, with and without fold and mask")
  .argument("<paths...>", "trace files, Claude Code logs, or folders of them")
  .option("--json", "print JSON")
  .addHelpText("after", examples("deltaproxy replay ~/.claude/projects"))
  .action(async (paths, options) => (await import("./commands/replay.ts")).replay(paths, options));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof Error) || !EXPECTED_ERRORS.includes(error.name)) throw error;
  console.error(printableLines(error.message));
  process.exitCode = 1;
}
