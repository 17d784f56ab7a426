import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Config } from "../src/config/index.ts";
import { SqliteStore } from "../src/store/index.ts";

/** The proxy's database, or an empty one in memory, so that looking at a data folder never creates it. */
export function openDatabase({ data_dir }: Pick<Config, "data_dir">): SqliteStore {
  const file = join(data_dir, "deltaproxy.db");
  return SqliteStore.open(existsSync(file) ? file : ":memory:");
}
