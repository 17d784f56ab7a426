import { once } from "node:events";
import { unwatchFile, watchFile } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { type Log, messageOf, ProxyError } from "../chat/index.ts";
import { type Config, ConfigError, type ConfigSources, localUrl } from "../config/index.ts";
import type { EndpointStatus } from "../endpoints/index.ts";
import { App } from "./app.ts";
import { httpServer } from "./http/server.ts";

const CONFIG_POLL_MS = 500;
const SETTLE_MS = 2000;

export interface ProxyOptions extends Omit<ConfigSources, "asClient"> {
  /** Takes each log line, which is JSON. Without it nothing is printed. */
  readonly onLog?: (line: string) => void;
}

export interface RunningProxy {
  readonly url: string;
  /** The master key. */
  readonly key: string;
  readonly config: Config;
  /** The configuration file, which need not exist. */
  readonly configFile?: string;
  /** The proxy's own log, for what runs beside it. */
  readonly log: Log;
  endpoints(): readonly EndpointStatus[];
  /** Reads the settings again, as a change to their files does. Gives `false`, and keeps the old ones, if invalid. */
  reload(): Promise<boolean>;
  /** Lets replies finish for up to `drainMs` (by default `server.drain_seconds`), settles every hold and stops. */
  close(drainMs?: number): Promise<void>;
}

/** Starts a proxy, and resolves once it listens. A fault in the user's set-up rejects as a `ConfigError`. */
export async function createProxy({ onLog, ...sources }: ProxyOptions = {}): Promise<RunningProxy> {
  const app = await App.open(sources, onLog);
  const server = httpServer(app);
  const { host, port } = app.config.server;
  try {
    await once(server.listen({ host, port, backlog: 2048 }), "listening");
  } catch (error) {
    await app.close();
    throw cannotListen(error, host, port);
  }
  const stopWatching = watchSettings(app);
  let closing: Promise<void> | undefined;
  return {
    url: localUrl(host, (server.address() as AddressInfo).port),
    get key() {
      return app.masterKey;
    },
    get config() {
      return app.config;
    },
    configFile: app.loaded.file,
    log: app.log,
    endpoints: () => app.fleet.status(),
    reload: () => app.reload(),
    close(drainMs = app.config.server.drain_seconds * 1000) {
      stopWatching();
      closing ??= shutDown(app, server, drainMs);
      return closing;
    },
  };
}

function cannotListen(error: unknown, host: string, port: number): ConfigError {
  if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") {
    return new ConfigError(
      `Port ${port} on ${host} is already in use. Stop what uses it, or choose another with --port.`,
    );
  }
  return new ConfigError(`Cannot listen on ${host} port ${port}: ${messageOf(error)}. Check --host and --port.`);
}

/** Polling sees a file that is created later, or replaced by a rename as editors and secret mounts do. */
function watchSettings(app: App): () => void {
  const { inputs } = app.loaded;
  const onChange = (now: { mtimeMs: number }, before: { mtimeMs: number }): void => {
    if (now.mtimeMs !== before.mtimeMs) void app.reload();
  };
  for (const file of inputs) watchFile(file, { interval: CONFIG_POLL_MS, persistent: false }, onChange);
  return () => {
    for (const file of inputs) unwatchFile(file, onChange);
  };
}

async function shutDown(app: App, server: Server, drainMs: number): Promise<void> {
  const quiet = async (ms: number): Promise<void> => {
    for (const end = Date.now() + ms; app.activity.liveCount > 0 && Date.now() < end; ) await sleep(10);
  };
  server.close();
  app.gate.shut();
  await quiet(drainMs);
  app.activity.cancelAll(new ProxyError("unavailable", "deltaproxy is shutting down. Send the request again."));
  await quiet(SETTLE_MS);
  // The last bytes of the last replies may still be on their way out.
  await sleep(10);
  server.closeAllConnections();
  await app.close();
}
