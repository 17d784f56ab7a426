import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { type Log, NO_LOG } from "../../src/chat/index.ts";
import { type Config, configSchema } from "../../src/config/schema.ts";
import { openState, type SqliteStore, type State } from "../../src/store/index.ts";
import { startRedis, type TestRedis } from "../support/redis.ts";

/** Each of these is cleared away when the test ends. */

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "deltaproxy-state-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function configOf(settings: object = {}): Config {
  const config = configSchema.parse(settings);
  return { ...config, data_dir: config.data_dir ?? scratchFolder() };
}

export async function stateOf(config: Config, log: Log = NO_LOG): Promise<State> {
  const state = await openState(config, log);
  onTestFinished(() => state.close());
  return state;
}

export async function ownRedis(): Promise<TestRedis> {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  return redis;
}

/** Lets the database grow no further, as a full disk would. Gives the function that frees space again. */
export function fillDisk(database: SqliteStore): () => void {
  database.read((sql) => sql("PRAGMA max_page_count = 1").get());
  return () => void database.read((sql) => sql("PRAGMA max_page_count = 1000000").get());
}
