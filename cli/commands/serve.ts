import { messageOf } from "../../src/chat/index.ts";
import { createProxy, type RunningProxy } from "../../src/index.ts";
import { printable } from "../../src/wording/index.ts";
import { banner } from "../banner.ts";
import { canShowConsole, outliveTerminal } from "../console/tty.ts";
import { readableLogLine } from "../log-line.ts";

/** A stop that takes longer than this is explained. */
const PATIENCE_MS = 500;

export interface ServeOptions {
  readonly config?: string;
  readonly dotenv?: string;
  readonly host?: string;
  readonly port?: string;
  readonly tui: boolean;
  readonly primary?: string;
  readonly watch?: string;
}

interface Closable {
  close(): Promise<void>;
}

/** `deltaproxy serve` */
export async function serve({ config: configFile, tui, watch, ...flags }: ServeOptions): Promise<void> {
  // A mistyped folder is told before anything starts.
  if (watch !== undefined) await (await import("../../watch/index.ts")).resolveFolder(watch);
  outliveTerminal();
  const onTerminal = process.stdout.isTTY;
  let inConsole = tui && canShowConsole();
  const onLog = (line: string): void => {
    if (!inConsole) process.stdout.write(`${onTerminal ? readableLogLine(line) : line}\n`);
  };
  const proxy = await createProxy({ ...flags, configFile, onLog });
  const stop = stopper([...(watch === undefined ? [] : await watchProject(proxy, watch)), proxy]);
  process.on("SIGINT", stop).on("SIGTERM", stop);
  // To a service, a hang-up means "read the settings again". On a terminal, it means that the window has closed.
  process.on("SIGHUP", onTerminal ? stop : () => void proxy.reload());

  if (inConsole && (await showConsole(proxy))) return stop();
  inConsole = false;
  // Standard output is for JSON logs alone, unless a person is reading it.
  (onTerminal ? process.stdout : process.stderr).write(banner(proxy));
}

/** Whether the user ended it. After a fault of the console's own, the proxy goes on without it. */
async function showConsole(proxy: RunningProxy): Promise<boolean> {
  try {
    const { runConsole } = await import("../console/index.ts");
    await runConsole(proxy, { quitting: "quit, and stop the proxy" });
    return true;
  } catch (fault) {
    console.error(printable(`The console failed, and the proxy goes on without it: ${messageOf(fault)}`));
    return false;
  }
}

/** The first call lets replies finish and then exits. Another Ctrl+C does not wait. */
function stopper(parts: readonly Closable[]): (signal?: NodeJS.Signals) => Promise<void> {
  let stopping = false;
  return async (signal) => {
    if (stopping && signal === "SIGINT") process.exit(130);
    if (stopping) return;
    stopping = true;
    if (process.stderr.isTTY) setTimeout(console.error, PATIENCE_MS, "Letting replies finish. Ctrl+C stops at once.");
    // In turn, so that the proxy still hears its watcher take leave.
    for (const part of parts) await part.close();
    process.exit(0);
  };
}

/** A watcher that cannot start, say for a folder that is too large, costs only its feature. */
async function watchProject(proxy: RunningProxy, dir: string): Promise<Closable[]> {
  const { startWatcher } = await import("../../watch/index.ts");
  const { url: proxyUrl, log } = proxy;
  const source = { source: "watcher" };
  // A reload may change the master key.
  const key = (): string => proxy.key;
  try {
    return [await startWatcher({ dir, proxyUrl, key, report: (line) => log.info(source, line) })];
  } catch (error) {
    log.error(source, `The proxy runs without its watcher. ${messageOf(error)}`);
    return [];
  }
}
