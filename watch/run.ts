import { messageOf } from "../src/chat/index.ts";
import { ConfigError, findProxy } from "../src/config/index.ts";
import { clock, printable, printableLines } from "../src/wording/index.ts";
import { pushOnce, startWatcher, type WatchOptions } from "./index.ts";

export interface Flags {
  readonly proxy?: string;
  readonly project?: string;
  readonly once?: boolean;
  readonly poll?: boolean;
  readonly config?: string;
}

/** Runs the command, and gives its exit code. */
export async function run(dir: string, flags: Flags): Promise<number> {
  // A reader that has gone, as in `deltaproxy-watch | head`, is no reason to stop pushing.
  process.stdout.on("error", () => {});
  try {
    const options = { dir, ...connection(flags), project: flags.project, poll: flags.poll, report };
    if (!flags.once) return await watchUntilStopped(options);
    await pushOnce(options);
    return 0;
  } catch (error) {
    // A configuration's faults come one to a line.
    process.stderr.write(`deltaproxy-watch: ${printableLines(messageOf(error))}\n`);
    return exitCode(error);
  }
}

async function watchUntilStopped(options: WatchOptions): Promise<number> {
  const watcher = await startWatcher(options);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => watcher.close());
  report(printable(`Watching ${options.dir} as project "${watcher.project}". Ctrl+C stops.`));
  const fault = await watcher.stopped;
  return fault ? exitCode(fault) : 0;
}

function connection({ proxy, config }: Flags): Pick<WatchOptions, "proxyUrl" | "key"> {
  const find = (): ReturnType<typeof findProxy> => findProxy({ proxy, configFile: config });
  const first = find();
  const key = (): string | undefined => {
    try {
      return find().key;
    } catch {
      // The configuration may be in the middle of an edit.
      return first.key;
    }
  };
  return { proxyUrl: first.url, key };
}

function report(line: string): void {
  process.stdout.write(`${clock(Date.now())} ${line}\n`);
}

function exitCode(error: unknown): number {
  return error instanceof ConfigError ? 2 : 1;
}
