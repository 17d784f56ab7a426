import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { messageOf } from "../chat/index.ts";
import { ConfigError } from "./error.ts";
import type { Environment } from "./schema.ts";
import { decodeText, isUnicode } from "./text.ts";

function home(env: Environment): string {
  return env.HOME || homedir();
}

export function defaultConfigFile(env: Environment): string {
  return join(env.XDG_CONFIG_HOME || join(home(env), ".config"), "deltaproxy", "deltaproxy.yaml");
}

export function defaultDataDir(env: Environment): string {
  return join(env.XDG_DATA_HOME || join(home(env), ".local", "share"), "deltaproxy");
}

/** An absolute path for one that may be relative to `base`, or start with `~`. */
export function resolvePath(path: string, base: string, env: Environment): string {
  return resolve(base, path === "~" || path.startsWith("~/") ? join(home(env), path.slice(1)) : path);
}

/** A file's text with LF line ends, or `undefined` when there is no such file. */
export function readText(file: string): string | undefined {
  const bytes = readBytes(file);
  if (!bytes) return undefined;
  if (!isUnicode(bytes)) refuseGuesswork(file, bytes.toString());
  return decodeText(bytes).replace(/\r\n?/g, "\n");
}

/** A file does not say which code page it is in, so only a comment may depend on that. */
function refuseGuesswork(file: string, text: string): void {
  const line = text.split(/\r\n?|\n/).findIndex((each) => /[^\0-~]/.test(each.split(/(?:^|\s)#/, 1)[0] ?? ""));
  if (line >= 0) throw new ConfigError(`${file}:${line + 1}: the file is not valid UTF-8. Save it again as UTF-8.`);
}

function readBytes(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw new ConfigError(`Cannot read ${file}: ${messageOf(error)}`);
  }
}
