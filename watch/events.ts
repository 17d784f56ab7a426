import { once } from "node:events";
import type { Stats } from "node:fs";
import { relative, sep } from "node:path";
import { type FSWatcher, watch } from "chokidar";
import { MAX_FOLDERS, tooLarge } from "./folder.ts";
import { isRuleFile, Rules } from "./rules.ts";

const POLL_MS = 1000;
/** Rules remember each path that they were asked about, so they are renewed after this many. */
const MAX_QUESTIONS = 200_000;

export interface EventHandlers {
  /** Something may have happened to this file. */
  hint(path: string): void;
  /** Events will be missed from now on, so the watches must be made anew. */
  lostTrack(): void;
  failed(error: Error): void;
}

/** Registers a watch on each folder that the rules include, and resolves once all are in place. */
export async function watchFolder(
  root: string,
  poll: boolean,
  on: EventHandlers,
  signal: AbortSignal,
): Promise<FSWatcher> {
  const fromRoot = (file: string): string => relative(root, file).replaceAll(sep, "/");
  const isIgnored = ignoreTest(root);
  const files = new Set<string>();
  const watcher = watch(root, {
    ignored: (file, stats) => {
      if (isIgnored(fromRoot(file), stats)) return true;
      // chokidar 6 never looks into a folder that has taken the place of a file.
      if (stats?.isDirectory() && files.delete(file)) on.lostTrack();
      else if (stats?.isFile()) files.add(file);
      return false;
    },
    ignoreInitial: true,
    followSymlinks: false,
    ignorePermissionErrors: true,
    // Waiting for quiet already turns an editor's delete and rename into one change.
    atomic: false,
    backend: poll ? "polling" : "auto",
    pollingInterval: POLL_MS,
    pollingBinaryInterval: POLL_MS,
  });
  let addedFolders = 0;
  watcher.on("error", (error) => on.failed(error instanceof Error ? error : new Error(String(error))));
  watcher.on("all", (event, file) => {
    if (event === "unlink") files.delete(file);
    if (event === "unlinkDir") addedFolders--;
    else if (event !== "addDir") on.hint(fromRoot(file));
    else if (++addedFolders > MAX_FOLDERS) on.failed(tooLarge(root, MAX_FOLDERS, "folders"));
  });
  // An error or an abort ends the wait too. The caller has heard of either, and closes the watcher.
  await once(watcher, "ready", { signal }).catch(() => undefined);
  return watcher;
}

function ignoreTest(root: string): (path: string, stats: Stats | undefined) => boolean {
  let rules = new Rules(root);
  let questions = 0;
  return (path, stats) => {
    if (++questions % MAX_QUESTIONS === 0) rules = new Rules(root);
    // chokidar asks again with the stats. An ignore file matters even when it is itself ignored.
    if (path === "" || !stats || isRuleFile(path)) return false;
    return !rules.includes(path, stats.isDirectory() ? "folder" : "file");
  };
}
