/** Reading the watched folder. */

import { constants } from "node:fs";
import { open, readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../src/chat/index.ts";
import { ConfigError, decodeText } from "../src/config/index.ts";
import { hashText, normaliseText, PROJECT_LIMITS } from "../src/context/projects/index.ts";
import { redactSecrets } from "../src/secrets/index.ts";
import type { Rules } from "./rules.ts";

/** Each takes an inotify watch, which every program of the user draws from one allowance. */
export const MAX_FOLDERS = 20_000;
const PARALLEL_READS = 8;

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
  for (const folder of folders) {
    for (const entry of await readdir(join(root, folder), { withFileTypes: true }).catch(() => [])) {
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
  for (let at = 0; at < paths.length; at += PARALLEL_READS) {
    yield* await Promise.all(
      paths.slice(at, at + PARALLEL_READS).map(async (path): Promise<[string, Content | Absence]> => {
        const bytes = rules.includes(path, "file") ? await readBytes(join(root, path)) : "gone";
        return [path, typeof bytes === "string" ? bytes : toContent(bytes)];
      }),
    );
  }
}

async function readBytes(file: string): Promise<Buffer | Absence> {
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const handle = await open(file, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      // O_NOFOLLOW covers the last name only, and a folder on the way may have become a link since it was listed.
      const [stats, real] = await Promise.all([handle.stat(), realpath(file)]);
      if (!stats.isFile() || real !== file) return "gone";
      return stats.size > PROJECT_LIMITS.fileSize ? "too large" : await handle.readFile();
    } finally {
      await handle.close();
    }
  } catch (error) {
    return isGone(error) ? "gone" : "unreadable";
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
