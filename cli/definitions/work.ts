import { type Command, Option } from "commander";
import { TIERS } from "../../src/chat/model.ts";
import { AGENTS } from "../run/agents.ts";
import { APPS } from "../run/apps.ts";
import { clientCommand, dollars, examples } from "./parts.ts";

const MODEL = ["-m, --model <name>", "auto, an alias, a tier or a model", "auto"] as const;

/** The commands that put models to work. */
export function defineWork(program: Command): void {
  clientCommand(program, "run", "start a coding agent on the proxy, and say what the run cost")
    .usage("[options] <agent> [-- args...]")
    .argument("<agent>", `${[...AGENTS.keys()].join(", ")}; with --print also ${[...APPS.keys()].join(", ")}`)
    .argument("[args...]", "the agent's own arguments, after --")
    .option(...MODEL)
    .option("--budget <usd>", "the most that this run may spend", dollars)
    .option("--watch <dir>", "the project folder (default: the current one)")
    .option("--no-watch", "do not tell the models of your own edits")
    .option("--project <name>", "the project's name (default: the folder's)")
    .option("--print", "start nothing, and show the settings to make by hand")
    .option("--json", "with --print: print JSON")
    .showHelpAfterError("The agent's own options go after --, as in: deltaproxy run claude -- --continue")
    .addHelpText(
      "after",
      examples(
        "deltaproxy run claude",
        'deltaproxy run codex --budget 0.50 -- exec "Fix the failing test"',
        "deltaproxy run aider --model local",
        "deltaproxy run roo-code --print",
      ),
    )
    .action(async (agent, args, options) => (await import("../commands/run.ts")).run(agent, args, options));

  promptCommand(program, "ask", "send a prompt or standard input to a model, or chat")
    .option("-s, --system <text>", "a system prompt")
    .option("--project <name>", "show the model this project, which a watcher has sent")
    .addHelpText(
      "after",
      examples(
        'deltaproxy ask "What does EADDRINUSE mean?"',
        'git diff | deltaproxy ask --model local "Write a commit message"',
        "deltaproxy ask",
      ),
    )
    .action(async (words, options) => (await import("../commands/ask.ts")).ask(words, options));

  promptCommand(program, "route", "explain where a prompt would go, without sending it")
    .addHelpText(
      "after",
      examples('deltaproxy route "Find the race in this scheduler"', "deltaproxy route --model cheap < prompt.txt"),
    )
    .action(async (words, options) => (await import("../commands/route.ts")).route(words, options));
}

function promptCommand(program: Command, name: string, description: string): Command {
  return clientCommand(program, name, description)
    .argument("[prompt...]", "the prompt; piped input is added to it")
    .option(...MODEL)
    .addOption(new Option("--tier <tier>", "say how hard the task is").choices(TIERS))
    .option("--json", "print JSON");
}
