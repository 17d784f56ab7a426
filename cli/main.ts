#!/usr/bin/env node
import { Command } from "commander";
import { VERSION } from "../src/server/version.ts";
import { printableLines } from "../src/wording/index.ts";
import { defineKeys } from "./definitions/keys.ts";
import { clientCommand, examples } from "./definitions/parts.ts";
import { defineReports } from "./definitions/reports.ts";
import { defineSetup } from "./definitions/setup.ts";
import { defineWork } from "./definitions/work.ts";

// Each command's code is imported only when it runs, so that --help is instant.

/** Their messages say all that the user needs, so they are shown without a stack trace. */
const EXPECTED_ERRORS = ["ConfigError", "ProxyError", "PushError"];
const WRONG_USAGE = 2;
const OWN_OPTIONS = ["-h", "--help", "-V", "--version"];

const program = new Command("deltaproxy")
  .description("A proxy for coding agents: the cheapest capable model, a hard budget, and project text sent once.")
  .version(VERSION)
  .showHelpAfterError("Run with --help to see what it takes.")
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
  .exitOverride(({ exitCode }) => process.exit(exitCode && WRONG_USAGE))
  .addHelpText(
    "after",
    examples(
      "deltaproxy                 start the proxy (short for: deltaproxy serve)",
      "deltaproxy run claude      start an agent on it",
      "deltaproxy doctor          find out why something does not work",
      "deltaproxy help serve      see a command's options, such as --config and --port",
    ),
  );

program
  .command("serve")
  .showHelpAfterError("Run with --help to see what it takes. A command comes before its options.")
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

clientCommand(program, "top", "open the console on a proxy that is already running")
  .addHelpText("after", examples("deltaproxy top", "DELTAPROXY_API_KEY=KEY deltaproxy top --proxy jetson.local:4000"))
  .action(async (options) => (await import("./commands/top.ts")).top(options));

defineWork(program);
defineReports(program);
defineKeys(program);
defineSetup(program);

program
  .command("replay")
  .description("price recorded conversations offline, with and without fold and mask")
  .argument("<paths...>", "trace files, Claude Code logs, or folders of them")
  .option("--json", "print JSON")
  .addHelpText("after", examples("deltaproxy replay ~/.claude/projects"))
  .action(async (paths, options) => (await import("./commands/replay.ts")).replay(paths, options));

// A reader that has seen enough, such as `head`, is no fault. A full disk is.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE" || process.exitCode) return;
  console.error(`Cannot write the output: ${error.message}`);
  process.exitCode = 1;
});
process.stderr.on("error", () => undefined);

// As commander's default command, serve would also be handed every mistyped one.
const args = process.argv.slice(2);
const [first = "-"] = args;
if (first.startsWith("-") && !OWN_OPTIONS.includes(first)) args.unshift("serve");

try {
  await program.parseAsync(args, { from: "user" });
} catch (error) {
  if (!(error instanceof Error) || !EXPECTED_ERRORS.includes(error.name)) throw error;
  console.error(printableLines(error.message));
  process.exitCode = 1;
}
