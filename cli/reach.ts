import { asObject } from "../src/chat/index.ts";
import { ConfigError, loadConfig } from "../src/config/index.ts";
import { ApiError, type ProxyApi, type ProxyFlags, proxyApi } from "./proxy-api.ts";

/** From this status on, the refusal may be our own, or that of a gateway in front of us. */
const TOO_MANY_REQUESTS = 429;

/** A proxy to use, whoever started it. */
export interface Reached {
  readonly api: ProxyApi;
  /** It was started in this process, and ends with `close`. */
  readonly own: boolean;
  close(): Promise<void>;
}

/** The running proxy. `undefined` when there is none at the configured address; one that was named must answer. */
export async function runningProxy(flags: ProxyFlags): Promise<ProxyApi | undefined> {
  const { config, env } = loadConfig({ configFile: flags.config, asClient: true });
  const named = flags.proxy ?? env.DELTAPROXY_URL;
  if (!named && config.server.port === 0) return undefined;
  const api = proxyApi(flags);
  try {
    if (asObject(await api.get("/health")).status) return api;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (error.absent && !named) return undefined;
    if (error.status === undefined || error.status >= TOO_MANY_REQUESTS) throw error;
  }
  throw new ConfigError(`What answers at ${new URL(api.url).origin} is not deltaproxy. Check --proxy and server.port.`);
}

/**
 * The running proxy, else one in this process on the same data, and so under the same budget. That one takes a free
 * port: on the configured port, others would come to rely on a proxy that ends with this command.
 */
export async function reachProxy(flags: ProxyFlags): Promise<Reached> {
  const api = await runningProxy(flags);
  if (api) return { api, own: false, close: async () => undefined };
  const { createProxy } = await import("../src/index.ts");
  const proxy = await createProxy({ configFile: flags.config, host: "127.0.0.1", port: 0 });
  return { api: proxyApi(proxy), own: true, close: () => proxy.close(0) };
}

export async function withProxy<Result>(flags: ProxyFlags, use: (api: ProxyApi) => Promise<Result>): Promise<Result> {
  const { api, close } = await reachProxy(flags);
  return use(api).finally(close);
}
