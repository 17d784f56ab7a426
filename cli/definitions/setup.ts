import type { Command } from "commander";
import { examples } from "./parts.ts";

/** The commands that write and check the configuration. Neither needs a running proxy. */
export function defineSetup(program: Command): void {
  program
    .command("init")
    .description("write a configuration from the endpoints that it finds")
    .option("-c, --config <file>", "where to write it (default: ~/.config/deltaproxy/deltaproxy.yaml)")
    .option("--force", "replace a file that exists, and keep that as FILE.bak")
    .option("--json", "print JSON")
    .addHelpText("after", examples("deltaproxy init", "deltaproxy init --config team.yaml"))
    .action(async (options) => (await import("../commands/init.ts")).init(options));

  program
    .command("doctor")
    .description("check the set-up, and give the fix for each fault")
    .option("-c, --config <file>", "the YAML configuration")
    .option("--proxy <url>", "where a proxy should be running")
    .option("--json", "print JSON")
    .addHelpText("after", "\nIt spends no tokens, and exits with 1 when it finds an error.")
    .addHelpText("after", examples("deltaproxy doctor", "deltaproxy doctor --config team.yaml --json"))
    .action(async (options) => (await import("../commands/doctor.ts")).doctor(options));
}
