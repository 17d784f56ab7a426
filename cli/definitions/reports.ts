import { type Command, Option } from "commander";
import { clientCommand, count, examples } from "./parts.ts";

/** The commands that list what there is, and what was spent. */
export function defineReports(program: Command): void {
  clientCommand(program, "models", "list the models and aliases, with tiers and prices")
    .argument("[filter]", "only those whose name holds this text")
    .option("--json", "print JSON")
    .addHelpText("after", examples("deltaproxy models", "deltaproxy models claude --json"))
    .action(async (filter, options) => (await import("../commands/models.ts")).models(filter, options));

  const groups = ["day", "model", "key", "agent", "conversation"];
  clientCommand(program, "usage", "report spending, savings and latency")
    .addOption(new Option("--by <group>", "one line for each").choices(groups).default("day"))
    .option("--since <when>", "today, month, all, a span such as 7d or 12h, or a date", "30d")
    .addOption(
      new Option("--recent [count]", "list the latest attempts instead")
        .preset("20")
        .argParser(count)
        .conflicts(["by", "since"]),
    )
    .option("--json", "print JSON")
    .addOption(new Option("--csv", "print CSV").conflicts("json"))
    .addHelpText(
      "after",
      examples(
        "deltaproxy usage",
        "deltaproxy usage --by model --since today",
        "deltaproxy usage --by key --since 2026-12-01 --csv > december.csv",
        "deltaproxy usage --recent",
      ),
    )
    .action(async (options) => (await import("../commands/usage.ts")).usage(options));
}
