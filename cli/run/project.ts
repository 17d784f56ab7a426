import { realpathSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, join, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../src/chat/index.ts";
import { note } from "../output.ts";
import type { ProxyAddress } from "../proxy-api.ts";

/** A large project goes on being sent while the agent starts. */
const FIRST_PUSH_MS = 3000;

export interface WatchFlags {
  /** A folder, or `false` for --no-watch. */
  readonly watch?: string | false;
  readonly project?: string;
}

export interface Watched {
  /** Absent when the run has no project. */
  readonly project?: string;
  close(): Promise<void>;
}

/** Watches the run's folder. Whatever goes wrong, the run goes on without. */
export async function watchProject({ url, key }: ProxyAddress, { watch, project }: WatchFlags): Promise<Watched> {
  const close = async (): Promise<void> => undefined;
  if (watch === false) return { project, close };
  try {
    const dir = watch ?? process.cwd();
    if (watch === undefined && isNoProject(dir)) throw new Error(`${dir} is no project. Name one with --watch.`);
    const { startWatcher } = await import("../../watch/index.ts");
    // The screen belongs to the agent, so the watcher says nothing until the end.
    const watcher = await startWatcher({ dir, proxyUrl: url, key, project, report: () => undefined });
    await Promise.race([watcher.ready, sleep(FIRST_PUSH_MS, undefined, { ref: false })]);
    return {
      project: watcher.project,
      async close() {
        await watcher.close();
        const fault = await watcher.stopped;
        if (fault) note(`deltaproxy: the watcher stopped early. ${fault.message}`);
      },
    };
  } catch (error) {
    note(`deltaproxy: your edits are not watched. ${messageOf(error)}`);
    return { close };
  }
}

/** The home folder, one above it, a hidden one in it such as `.ssh`, or the temporary folder. */
function isNoProject(dir: string): boolean {
  const [folder, home] = [realPath(dir), realPath(homedir())];
  const isHidden = dirname(folder) === home && basename(folder).startsWith(".");
  return join(home, sep).startsWith(join(folder, sep)) || isHidden || folder === realPath(tmpdir());
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
