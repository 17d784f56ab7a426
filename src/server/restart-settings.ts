import type { Log } from "../chat/index.ts";
import type { Config } from "../config/index.ts";

/** The wanted settings, but for the address and the stores, which cannot change under a running proxy. */
export function withoutRestart(wanted: Config, { data_dir, redis, server }: Config, log: Log): Config {
  const config = {
    ...wanted,
    data_dir,
    redis: { ...wanted.redis, url: redis.url, shared: redis.shared },
    server: { ...wanted.server, host: server.host, port: server.port },
  };
  if (fixedPart(config) !== fixedPart(wanted)) {
    log.warn({}, "A change to server.host, server.port, data_dir or redis takes effect at the next start.");
  }
  return config;
}

function fixedPart({ data_dir, redis, server }: Config): string {
  return [data_dir, redis.url, redis.shared, server.host, server.port].join();
}
