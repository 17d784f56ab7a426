import { join } from "node:path";
import { type Log, ProxyError } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import { RedisStore } from "./redis.ts";
import { RedisConnection } from "./redis-connection.ts";
import { SqliteStore } from "./sqlite.ts";
import type { Store } from "./store.ts";

export interface PartHealth {
  readonly ok: boolean;
  /** The cause and the cure. */
  readonly problem?: string;
}

export interface StateHealth {
  readonly database: PartHealth;
  readonly redis?: PartHealth & { readonly shared: boolean };
}

/** All that a proxy keeps. */
export interface State {
  /** Redis with `redis.shared`, else the database. */
  readonly store: Store;
  /** This proxy's own, which always has its ledger. */
  readonly database: SqliteStore;
  /** Present when `redis.url` is set, also while Redis is down. */
  readonly redis?: RedisConnection;
  /** As last seen, without waiting. */
  health(): StateHealth;
  close(): Promise<void>;
}

/** Succeeds with a damaged database or a dead Redis too: see `health`. A newer database format is refused. */
export async function openState(config: Pick<Config, "data_dir" | "redis">, log: Log): Promise<State> {
  const { url, shared } = config.redis;
  if (shared && !url) {
    // Going on alone would give each proxy the whole budget.
    throw new ProxyError("unavailable", "redis.shared is on, but no Redis is named. Set redis.url or REDIS_URL.");
  }
  const database = SqliteStore.open(join(config.data_dir, "deltaproxy.db"), log);
  const redis = url ? await RedisConnection.open(url, log) : undefined;
  return {
    store: redis && shared ? new RedisStore(redis) : database,
    database,
    redis,
    health: () => ({ database: healthOf(database), ...(redis && { redis: { ...healthOf(redis), shared } }) }),
    async close() {
      redis?.close();
      database.close();
    },
  };
}

function healthOf({ problem }: { readonly problem?: string }): PartHealth {
  return problem ? { ok: false, problem } : { ok: true };
}
