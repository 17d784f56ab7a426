import { readdir, readFile, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { messageOf } from "../../chat/index.ts";
import { ConfigError, decodeText } from "../../config/index.ts";
import { type Costs, costsOf, pool } from "./costs.ts";
import { parseRecordings, type Recording } from "./recording.ts";

export { type Costs, REPLAY_RATES } from "./costs.ts";

export interface Replay {
  readonly files: readonly { readonly file: string; readonly costs: Costs }[];
  readonly pooled: Costs;
  /** Files in a named folder that could not be replayed. */
  readonly skipped: readonly { readonly file: string; readonly reason: string }[];
}

const WHAT_TO_GIVE = 'Give a Claude Code log (.jsonl), or a JSON trace with "messages" in OpenAI Chat form.';

/** Prices the conversations in these files and folders, offline. Throws `ConfigError` for a named path that is unfit. */
export async function replayPaths(paths: readonly string[]): Promise<Replay> {
  const files: Replay["files"][number][] = [];
  const skipped: Replay["skipped"][number][] = [];
  for (const file of await filesIn(paths)) {
    const recordings = await readRecordings(file).catch((error: unknown) => {
      const reason = reasonOf(error);
      if (paths.includes(file)) throw unfit(file, reason);
      skipped.push({ file, reason });
    });
    if (recordings) files.push({ file, costs: pool(recordings.map(costsOf)) });
  }
  if (files.length === 0) {
    const { file, reason } = skipped[0] ?? { file: paths.join(", "), reason: "it holds no .json or .jsonl file" };
    throw unfit(file, reason);
  }
  return { files, pooled: pool(files.map(({ costs }) => costs)), skipped };
}

async function readRecordings(file: string): Promise<Recording[]> {
  return parseRecordings(decodeText(await readFile(file)));
}

/** Each file once, however many of the paths lead to it. */
async function filesIn(paths: readonly string[]): Promise<string[]> {
  const files = new Map<string, string>();
  for (const path of paths) {
    const found = await filesAt(path).catch((error: unknown) => {
      throw unfit(path, reasonOf(error));
    });
    for (const file of found) files.set(resolve(file), file);
  }
  return [...files.values()];
}

async function filesAt(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const entries = await readdir(path, { recursive: true, withFileTypes: true });
  const logs = entries.filter((entry) => (entry.isFile() || entry.isSymbolicLink()) && /\.jsonl?$/i.test(entry.name));
  return logs.map((entry) => join(entry.parentPath, entry.name)).sort();
}

function reasonOf(error: unknown): string {
  const missing = error instanceof Error && "code" in error && error.code === "ENOENT";
  return missing ? "it does not exist" : messageOf(error).replace(/\.$/, "");
}

function unfit(path: string, reason: string): ConfigError {
  return new ConfigError(`Cannot replay ${path}: ${reason}. ${WHAT_TO_GIVE}`);
}
