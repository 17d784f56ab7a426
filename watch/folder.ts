/**
 * Reading the watched folder. The calls are synchronous, since for a small file a trip to the thread pool costs more
 * than the read. They come in short slices, because the proxy may share this thread.
 */

import {
  closeSync,
  constants,
  type Dirent,
  fstatSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
} from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { messageOf } from "../src/chat/index.ts";
import { ConfigError, decodeText } from "../src/config/index.ts";
import { hashText, normaliseText, PROJECT_LIMITS } from "../src/context/projects/index.ts";
import { redactSecrets } from "../src/secrets/index.ts";
import type { Rules } from "./rules.ts";

/** Each takes an inotify watch, which every program of the user draws from one allowance. */
export const MAX_FOLDERS = 20_000;
const SLICE_MS = 5;

export interface Content {
  readonly text: string;
  readonly hash: string;
}

/** Why a path has no text to send. */
export type Absence = "gone" | "binary" | "too large" | "unreadable";

/** The folder's real path, against which links are recognised. */
export async function resolveFolder(dir: string): Promise<string> {
  try {
    const root = await realpath(dir);
    if (!(await stat(root)).isDirectory()) throw new Error("it is a file");
    await readdir(root);
    return root;
  } catch (error) {
    throw new ConfigError(
      `Cannot watch ${dir}: ${isGone(error) ? "there is no such folder" : messageOf(error)}. Name the project's folder.`,
    );
  }
}

export function tooLarge(root: string, limit: number, unit: string): ConfigError {
  const size = `${limit.toLocaleString("en")} ${unit}`;
  return new ConfigError(
    `${root} has over ${size}. Watch a folder inside it, or leave some out with a .deltaproxyignore.`,
  );
}

/** The project's paths. Links are neither listed nor followed. */
export async function listFiles(root: string, rules: Rules): Promise<string[]> {
  const files: string[] = [];
  const folders = [""];
  for await (const folder of inSlices(folders)) {
    for (const entry of entries(join(root, folder))) {
      const path = folder + entry.name;
      if (entry.isFile() && rules.includes(path, "file")) files.push(path);
      else if (entry.isDirectory() && rules.includes(path, "folder")) folders.push(`${path}/`);
    }
    if (files.length > PROJECT_LIMITS.files) throw tooLarge(root, PROJECT_LIMITS.files, "files");
    if (folders.length > MAX_FOLDERS) throw tooLarge(root, MAX_FOLDERS, "folders");
  }
  return files;
}

/** Each path with its text as it may leave this machine. The rules are asked before a file is opened. */
export async function* readFiles(
  root: string,
  rules: Rules,
  paths: readonly string[],
): AsyncGenerator<[string, Content | Absence]> {
  for await (const path of inSlices(paths)) {
    const bytes = rules.includes(path, "file") ? readBytes(join(root, path)) : "gone";
    yield [path, typeof bytes === "string" ? bytes : toContent(bytes)];
  }
}

async function* inSlices(paths: readonly string[]): AsyncGenerator<string> {
  let sliceEnd = performance.now() + SLICE_MS;
  for (const path of paths) {
    yield path;
    if (performance.now() < sliceEnd) continue;
    await setImmediate();
    sliceEnd = performance.now() + SLICE_MS;
  }
}

/** A folder that has gone, or may not be read, counts as empty. */
function entries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function readBytes(file: string): Buffer | Absence {
  let descriptor: number | undefined;
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    descriptor = openSync(file, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor);
    // O_NOFOLLOW covers the last name only, and a folder on the way may have become a link since it was listed.
    if (!stats.isFile() || realpathSync.native(file) !== file) return "gone";
    return stats.size > PROJECT_LIMITS.fileSize ? "too large" : readFileSync(descriptor);
  } catch (error) {
    return isGone(error) ? "gone" : "unreadable";
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function isGone(error: unknown): boolean {
  return ["ENOENT", "ENOTDIR", "ELOOP"].includes((error as NodeJS.ErrnoException).code ?? "");
}

function toContent(bytes: Buffer): Content | Absence {
  const decoded = decodeText(bytes);
  if (isBinary(decoded)) return "binary";
  const text = redactSecrets(normaliseText(decoded));
  return text.length > PROJECT_LIMITS.fileSize ? "too large" : { text, hash: hashText(text) };
}

/** Text has no NUL, and few other control characters or undecodable bytes. */
function isBinary(text: string): boolean {
  const sample = text.slice(0, 4096);
  const odd = sample.match(/[^\s -\uFFFC]/g)?.length ?? 0;
  return text.includes("\0") || odd > 4 + sample.length / 16;
}
