import { accessSync, constants, existsSync, statfsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { Budget } from "../../src/budget/index.ts";
import { messageOf, NO_LOG } from "../../src/chat/index.ts";
import { type Config, masterKeyFile } from "../../src/config/index.ts";
import { RedisConnection, type SqliteStore } from "../../src/store/index.ts";
import { localTime, usd } from "../format.ts";
import { advice, type Finding, fault, faultFrom, ok } from "./finding.ts";

const LOW_DISK_MB = 100;

export function checkDataFolder(config: Config): Finding[] {
  const folder = config.data_dir;
  let nearest = folder;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    if (!statSync(nearest).isDirectory()) throw new Error(`${nearest} is a file`);
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    return [fault("data", `${folder} cannot be written (${messageOf(error)})`, "Make it writable, or set data_dir.")];
  }
  const findings = [ok("data", nearest === folder ? folder : `${folder} will be created`)];
  const { bavail, bsize } = statfsSync(nearest);
  if (bavail * bsize < LOW_DISK_MB * 2 ** 20) {
    const fix = "Free some space: paid requests are refused once it is full.";
    findings.push(advice("data", `its disk has under ${LOW_DISK_MB} MB free`, fix));
  }
  const keyFile = masterKeyFile(config);
  if (existsSync(keyFile) && statSync(keyFile).mode & 0o077) {
    findings.push(advice("data", "other users can read the master key", `Run: chmod 600 ${keyFile}`));
  }
  return findings;
}

/** The database, and how much of the budget it shows as spent. */
export async function checkLedger(config: Config, database: SqliteStore): Promise<Finding[]> {
  if (database.problem) return [faultFrom("database", database.problem, "Move it away, or set data_dir.")];
  // The totals of several proxies are in Redis.
  if (config.redis.shared) return [];
  const status = await new Budget({ config, state: { database }, log: NO_LOG }).status();
  return (["daily", "monthly"] as const).map((span) => {
    const { spent_usd, limit_usd, resets_at } = status[span];
    const spent = `${usd(spent_usd)} of the ${span} ${usd(limit_usd)} is spent`;
    if (spent_usd < 0.8 * limit_usd || limit_usd === 0) return ok("budget", spent);
    return advice("budget", spent, `Raise budget.${span}_usd, or wait until ${localTime(resets_at).slice(0, 16)}.`);
  });
}

export async function checkRedis({ redis: { url, shared } }: Config): Promise<Finding[]> {
  if (!url) return shared ? [fault("redis", "redis.shared is on, but no Redis is named", "Set redis.url.")] : [];
  const connection = await RedisConnection.open(url, NO_LOG);
  const { problem } = connection;
  connection.close();
  if (problem) return [faultFrom("redis", problem, "Start Redis, or correct redis.url.")];
  return [ok("redis", `${new URL(url).host} answers, and holds ${shared ? "all shared state" : "the cache"}`)];
}
