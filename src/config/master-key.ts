import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../chat/index.ts";
import { ConfigError } from "./error.ts";
import { readText } from "./files.ts";
import type { Config } from "./schema.ts";

export function masterKeyFile(config: Config): string {
  return join(config.data_dir, "master.key");
}

/** The configured master key, else the generated one, if it exists yet. */
export function readMasterKey(config: Config): string | undefined {
  return config.server.api_key || readText(masterKeyFile(config))?.trim() || undefined;
}

/** Creates the data folder, and the master key unless there is one. */
export function ensureMasterKey(config: Config): string {
  try {
    mkdirSync(config.data_dir, { recursive: true, mode: 0o700 });
    const known = readMasterKey(config);
    if (known) return known;
    const key = `dp-${randomBytes(24).toString("base64url")}`;
    writeFileSync(masterKeyFile(config), `${key}\n`, { mode: 0o600 });
    return key;
  } catch (error) {
    throw new ConfigError(
      `Cannot use the data folder ${config.data_dir}: ${messageOf(error)}. Make it writable, or set data_dir.`,
    );
  }
}
