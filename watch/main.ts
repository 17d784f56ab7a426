#!/usr/bin/env node
import { Command } from "commander";
import type { Flags } from "./run.ts";

const EXAMPLES = `
Examples:
  deltaproxy-watch                       watch this folder
  deltaproxy-watch ~/src/api --once      push a folder and exit
  deltaproxy-watch --proxy http://jetson:4000 --project api

The key comes from DELTAPROXY_API_KEY, else from the proxy's data folder.
What .gitignore or .deltaproxyignore names is left out, and so are secret files.

Exit codes: 0 done, 1 the proxy is down (with --once) or refused, 2 a fault in the
command, the folder or the configuration.`;

const program = new Command("deltaproxy-watch")
  .description("Send a project to deltaproxy once, and from then on its changes as diffs.")
  .argument("[dir]", "the project's folder (default: this one)")
  .option("--watch <dir>", "the same as [dir]")
  .option("--proxy <url>", "the proxy (default: the configured one, or http://127.0.0.1:4000)")
  .option("--project <name>", "the name for X-Project (default: the folder's)")
  .option("--once", "push and exit")
  .option("--poll", "look for changes each second, where file events do not arrive")
  .option("-c, --config <file>", "the proxy's configuration file, for its address and key")
  .addHelpText("after", EXAMPLES)
  .showHelpAfterError("See deltaproxy-watch --help.")
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : 2))
  .action(async (dir: string | undefined, flags: Flags & { watch?: string }) => {
    if (dir !== undefined && flags.watch !== undefined)
      program.error("error: name one folder, as [dir] or with --watch");
    // Loaded late, so that --help is quick.
    const { run } = await import("./run.ts");
    process.exitCode = await run(dir ?? flags.watch ?? ".", flags);
  });

await program.parseAsync();
