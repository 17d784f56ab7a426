/** The watcher: sends a folder to a proxy once, and from then on its changes. */

import { printable } from "../src/wording/index.ts";
import { ContextClient, PushError } from "./client.ts";
import { listFiles, resolveFolder } from "./folder.ts";
import { Mirror } from "./mirror.ts";
import type { WatchOptions } from "./options.ts";
import { Rules } from "./rules.ts";
import type { Watcher } from "./watcher.ts";

export { PushError, resolveFolder, type Watcher, type WatchOptions };

/**
 * Rejects with a `ConfigError` for a folder or name that cannot be used, and a `PushError` when the proxy refuses.
 * A proxy that is down is waited for. Once started, a watcher reports its faults and never throws.
 */
export async function startWatcher(given: WatchOptions): Promise<Watcher> {
  const { root, client, options } = await prepare(given, true);
  try {
    await client.claim();
  } catch (error) {
    if (!(error instanceof PushError && error.passing)) {
      await client.close();
      throw error;
    }
  }
  const { FolderWatcher } = await import("./watcher.ts");
  return new FolderWatcher(root, client, options);
}

/** Brings the proxy's copy up to date, or rejects. Gives how many files the project has, and how many were sent. */
export async function pushOnce(given: WatchOptions): Promise<{ project: string; files: number; sent: number }> {
  const { root, client, options } = await prepare(given, false);
  try {
    await client.claim();
    return { project: client.project, ...(await new Mirror(root, client, options.report).catchUp()) };
  } finally {
    await client.close();
  }
}

async function prepare(given: WatchOptions, watching: boolean) {
  const options: WatchOptions = { ...given, report: (line) => given.report(printable(line)) };
  const root = await resolveFolder(options.dir);
  // A folder that is too large is refused here, before it has a name at the proxy or a single watch.
  await listFiles(root, new Rules(root));
  return { root, options, client: new ContextClient(root, options, watching) };
}
