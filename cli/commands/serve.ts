import { createProxy, type RunningProxy } from "../../src/index.ts";
import { banner } from "../banner.ts";
import { readableLogLine } from "../log-line.ts";
import { printable } from "../text.ts";

export interface ServeOptions {
  readonly config?: string;
  readonly dotenv?: string;
  readonly host?: string;
  readonly port?: string;
  readonly tui: boolean;
  readonly primary?: string;
  readonly watch?: string;
}

export async function serve({ config: configFile, dotenv, host, port, primary, watch }: ServeOptions): Promise<void> {
  const onTerminal = process.stdout.isTTY;
  const onLog = (line: string): void => void process.stdout.write(`${onTerminal ? readableLogLine(line) : line}\n`);
  // A log reader that goes away must not take the proxy with it.
  process.stdout.on("error", () => undefined);
  const proxy = await createProxy({ configFile, dotenv, host, port, primary, onLog });
  const watcher = watch === undefined ? undefined : await watchProject(proxy, watch);

  const stop = async (): Promise<void> => {
    process.once("SIGINT", () => process.exit(130));
    await Promise.all([watcher?.close(), proxy.close()]);
    process.exit(0);
  };
  process.once("SIGINT", stop).once("SIGTERM", stop);
  process.on("SIGHUP", () => void proxy.reload());
  // Standard output is for JSON logs alone, unless a person is reading it.
  (onTerminal ? process.stdout : process.stderr).write(banner(proxy));
}

async function watchProject(proxy: RunningProxy, dir: string): Promise<{ close(): Promise<void> }> {
  const { startWatcher } = await import("../../watch/index.ts");
  const report = (line: string): void => console.error(printable(line));
  try {
    return await startWatcher({ dir, proxyUrl: proxy.url, key: proxy.key, report });
  } catch (error) {
    await proxy.close();
    throw error;
  }
}
