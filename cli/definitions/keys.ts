import { type Command, Option } from "commander";
import { clientCommand, count, dollars, examples, names } from "./parts.ts";

const load = () => import("../commands/keys.ts");

export function defineKeys(program: Command): void {
  const keys = clientCommand(program, "keys", "add, list and revoke client keys, and answer apps that ask for one")
    .option("--json", "print JSON")
    .configureHelp({ showGlobalOptions: true })
    .helpCommand(true)
    .allowExcessArguments()
    .addHelpText("after", examples("deltaproxy keys", "deltaproxy keys add laptop --daily-usd 1"))
    .action(async (options, { args: [stray] }: Command) => {
      if (stray === undefined) return (await load()).listKeys(options);
      const known = keys.commands.map((command) => command.name());
      const { suggest } = await import("../../src/config/index.ts");
      keys.error(`error: unknown command '${stray}'. ${suggest(stray, known)}`);
    });
  const action = (usage: string, description: string, ...shown: string[]): Command =>
    keys
      .command(usage)
      .description(description)
      .allowExcessArguments(false)
      .addHelpText("after", examples(...shown.map((rest) => `deltaproxy keys ${rest}`)));

  action("list", "list the keys, and the apps that wait for one", "list --json").action(async (_, command) =>
    (await load()).listKeys(command.optsWithGlobals()),
  );
  withLimits(
    action("add <name>", "make a key, which is shown once", "add ci --daily-usd 1 --models local,cheap"),
  ).action(async (name, _, command) => (await load()).addKey(name, command.optsWithGlobals()));
  action("revoke <name>", "end a key at once", "revoke ci").action(async (name, _, command) =>
    (await load()).revokeKey(name, command.optsWithGlobals()),
  );
  withLimits(action("approve <code>", "give a key to the app that shows this code", "approve 123456 --daily-usd 1"))
    .option("--name <name>", "name the key differently from the app")
    .action(async (code, _, command) => (await load()).approve(code, command.optsWithGlobals()));
  action("deny <code>", "refuse the app that shows this code", "deny 123456").action(async (code, _, command) =>
    (await load()).deny(code, command.optsWithGlobals()),
  );
}

function withLimits(command: Command): Command {
  return command
    .option("--daily-usd <usd>", "its own cap for a day", dollars)
    .option("--monthly-usd <usd>", "its own cap for a month", dollars)
    .option("--request-usd <usd>", "its own cap for one request", dollars)
    .option("--rpm <count>", "requests a minute", count)
    .option("--models <names>", "the models, endpoints and aliases that it may use (default: all)", names)
    .option("--projects <names>", 'the projects that it may read and push, or "*" (default: none)', names)
    .addOption(new Option("--inject <mode>", "its default for injection").choices(["off", "changes", "full"]));
}
