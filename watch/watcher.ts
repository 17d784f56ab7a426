import type { FSWatcher } from "chokidar";
import { messageOf } from "../src/chat/index.ts";
import { ConfigError } from "../src/config/index.ts";
import { HEARTBEAT_MS } from "../src/context/projects/index.ts";
import { type ContextClient, PushError } from "./client.ts";
import { watchFolder } from "./events.ts";
import { Mirror } from "./mirror.ts";
import type { WatchOptions } from "./options.ts";
import { isRuleFile } from "./rules.ts";
import { Settler } from "./settle.ts";

const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 4000;
/** Time for a restart. It also paces the heartbeat behind a gateway that hangs up after every reply. */
const AFTER_HANG_UP_MS = 2000;

export interface Watcher {
  /** The name to give in `X-Project`. */
  readonly project: string;
  /** Resolves once the proxy has the folder, or the watcher has stopped. Never rejects. */
  readonly ready: Promise<void>;
  /** Resolves once the watcher has stopped, with the fault that stopped it, which was reported. Never rejects. */
  readonly stopped: Promise<Error | undefined>;
  close(): Promise<void>;
}

/** One loop does all the work, so pushes never overlap. Events only note what is to be done, and wake it. */
export class FolderWatcher implements Watcher {
  readonly ready: Promise<void>;
  readonly stopped: Promise<Error | undefined>;
  readonly #root: string;
  readonly #client: ContextClient;
  readonly #mirror: Mirror;
  readonly #report: (line: string) => void;
  readonly #stop = new AbortController();
  readonly #settler = new Settler((paths) => this.#settled(paths));
  readonly #changed = new Set<string>();
  #events: FSWatcher | undefined;
  #poll: boolean;
  #watchesAreStale = true;
  #inSync = false;
  #fault: Error | undefined;
  #wake = (): void => {};

  constructor(root: string, client: ContextClient, { poll = false, report }: WatchOptions) {
    this.#root = root;
    this.#client = client;
    this.#mirror = new Mirror(root, client, report, this.#stop.signal);
    this.#report = report;
    this.#poll = poll;
    client.onHangUp(() => setTimeout(() => this.#wake(), AFTER_HANG_UP_MS).unref());
    let synced = (): void => {};
    this.ready = new Promise((resolve) => {
      synced = resolve;
    });
    this.stopped = this.#run(synced).finally(synced);
  }

  get project(): string {
    return this.#client.project;
  }

  async close(): Promise<void> {
    this.#end();
    await this.stopped;
  }

  async #run(synced: () => void): Promise<Error | undefined> {
    let failures = 0;
    while (!this.#stop.signal.aborted) {
      try {
        await this.#step();
        failures = 0;
        if (this.#inSync) synced();
        if (this.#inSync && !this.#watchesAreStale && this.#changed.size === 0) await this.#sleep(HEARTBEAT_MS);
      } catch (error) {
        this.#inSync = false;
        if (!mayPass(error)) this.#end(error instanceof Error ? error : new Error(String(error)));
        if (failures === 0 && !this.#stop.signal.aborted) this.#report(`${messageOf(error)} Still trying.`);
        await this.#sleep(Math.min(FIRST_RETRY_MS * 2 ** failures++, MAX_RETRY_MS));
      }
    }
    this.#settler.close();
    await Promise.allSettled([this.#events?.close(), this.#client.close()]);
    return this.#fault;
  }

  async #step(): Promise<void> {
    const paths = [...this.#changed];
    this.#changed.clear();
    if (this.#inSync && !this.#watchesAreStale) {
      this.#inSync = await this.#mirror.update(paths);
      return;
    }
    await this.#client.claim();
    // Watches come before reading, so that no save falls between the two.
    while (this.#watchesAreStale && !this.#stop.signal.aborted) await this.#renewWatches();
    await this.#mirror.catchUp();
    this.#inSync = true;
  }

  async #renewWatches(): Promise<void> {
    await this.#events?.close();
    this.#watchesAreStale = false;
    const handlers = {
      hint: (path: string) => this.#settler.add(path),
      lostTrack: () => this.#renewSoon(),
      failed: (error: Error) => this.#watchFailed(error),
    };
    this.#events = await watchFolder(this.#root, this.#poll, handlers, this.#stop.signal);
  }

  #settled(paths: readonly string[]): void {
    if (paths.some(isRuleFile)) this.#watchesAreStale = true;
    for (const path of paths) this.#changed.add(path);
    this.#wake();
  }

  #watchFailed(error: NodeJS.ErrnoException): void {
    if (error instanceof ConfigError) this.#end(error);
    if (this.#poll || this.#stop.signal.aborted) return;
    const exhausted = error.code === "ENOSPC" || error.code === "EMFILE";
    const limit =
      error.code === "ENOSPC" ? "fs.inotify.max_user_watches" : "fs.inotify.max_user_instances or ulimit -n";
    const cause = exhausted
      ? `The system has no file watches left (raise ${limit})`
      : `Watching failed (${error.message})`;
    this.#report(`${cause}. Polling instead, as with --poll.`);
    this.#poll = true;
    this.#renewSoon();
  }

  #renewSoon(): void {
    this.#watchesAreStale = true;
    this.#wake();
  }

  #end(fault?: Error): void {
    if (this.#stop.signal.aborted) return;
    if (fault) this.#report(`${fault.message} The watcher has stopped.`);
    this.#fault = fault;
    this.#stop.abort();
    this.#client.abort();
    this.#wake();
  }

  async #sleep(ms: number): Promise<void> {
    if (this.#stop.signal.aborted) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

/** A key that is refused may be right again soon: a proxy that starts afresh writes a new one. */
function mayPass(error: unknown): boolean {
  return error instanceof PushError && (error.passing || error.status === 401);
}
