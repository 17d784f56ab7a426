import { setImmediate } from "node:timers/promises";
import { boundedDiff, type FileChange, PROJECT_LIMITS } from "../src/context/projects/index.ts";
import { plural } from "../src/wording/index.ts";
import type { ContextClient } from "./client.ts";
import { type Absence, type Content, listFiles, readFiles, tooLarge } from "./folder.ts";
import { describeChanges, describeLeftOut } from "./lines.ts";
import { Rules } from "./rules.ts";
import { Sent } from "./sent.ts";

/** Small enough that storing one push does not hold up the proxy's other requests. */
const BATCH_FILES = 500;
const BATCH_SIZE = 512_000;
const PROGRESS_MS = 1000;

/** Keeps the proxy's copy of a folder equal to it. Call one method at a time; after one fails, call `catchUp`. */
export class Mirror {
  readonly #root: string;
  readonly #client: ContextClient;
  readonly #report: (line: string) => void;
  readonly #signal: AbortSignal | undefined;
  #sent = new Sent();

  constructor(root: string, client: ContextClient, report: (line: string) => void, signal?: AbortSignal) {
    this.#root = root;
    this.#client = client;
    this.#report = (line) => report(`${client.project}: ${line}`);
    this.#signal = signal;
  }

  /** Sends the hash of every file, then the files that the proxy lacks. Gives how many it has and how many were sent. */
  async catchUp(): Promise<{ files: number; sent: number }> {
    const rules = new Rules(this.#root);
    const leftOut = await this.#readAll(rules);
    const manifest = [...this.#sent.hashes].map(([path, hash]) => ({ path, hash }));
    const { need } = await this.#client.push({ manifest });
    const progress = this.#progress("sent", need.length);
    for await (const changes of inBatches(this.#wholeFiles(need, rules))) {
      await this.#client.push({ changes });
      progress(changes.length);
    }
    const files = this.#sent.hashes.size;
    this.#report(
      `${plural(files, "file")} in sync, ${need.length.toLocaleString("en")} sent${describeLeftOut(leftOut)}`,
    );
    return { files, sent: need.length };
  }

  /** Pushes those of the paths that really changed. Without paths it only asks. Says whether both sides now agree. */
  async update(paths: readonly string[]): Promise<boolean> {
    if (paths.length === 0) return (await this.#client.push({})).version === this.#sent.version;
    const rules = new Rules(this.#root);
    let version: string | undefined;
    for await (const changes of inBatches(this.#changes(paths, rules))) {
      const reply = await this.#client.push({ changes });
      this.#report(describeChanges(changes));
      version = reply.version;
      for await (const again of inBatches(this.#wholeFiles(reply.need, rules))) {
        ({ version } = await this.#client.push({ changes: again }));
        this.#report(describeChanges(again));
      }
    }
    return version === undefined || version === this.#sent.version;
  }

  async #readAll(rules: Rules): Promise<Map<string, Absence>> {
    const paths = await listFiles(this.#root, rules);
    const progress = this.#progress("read", paths.length);
    const leftOut = new Map<string, Absence>();
    let size = 0;
    this.#sent = new Sent();
    for await (const [path, content] of readFiles(this.#root, rules, paths)) {
      this.#signal?.throwIfAborted();
      progress(1);
      if (typeof content === "string") leftOut.set(path, content);
      else {
        this.#sent.set(path, content);
        size += content.text.length;
      }
      if (size > PROJECT_LIMITS.projectSize) throw tooLarge(this.#root, PROJECT_LIMITS.projectSize, "characters");
    }
    return leftOut;
  }

  /** Only paths that were offered are sent, whatever the proxy asks for. */
  async *#wholeFiles(asked: readonly string[], rules: Rules): AsyncGenerator<FileChange> {
    const dropped: string[] = [];
    for (const path of asked) {
      const text = this.#sent.text(path);
      if (text !== undefined) yield { path, text };
      else if (this.#sent.hashes.has(path)) dropped.push(path);
    }
    // These come last, because keeping their texts drops others.
    for await (const [path, content] of readFiles(this.#root, rules, dropped)) yield this.#record(path, content);
  }

  async *#changes(paths: readonly string[], rules: Rules): AsyncGenerator<FileChange> {
    for await (const [path, content] of readFiles(this.#root, rules, paths)) {
      if (this.#sent.hashes.get(path) === (typeof content === "string" ? undefined : content.hash)) continue;
      if (typeof content === "string" && content !== "gone")
        this.#report(`${path} is now ${content}, so it is left out`);
      // Reading a large file and comparing it each take a while, and the proxy may share this thread.
      await setImmediate(undefined, { signal: this.#signal });
      yield this.#record(path, content);
    }
  }

  /** Notes the content as sent, and gives the change that sends it. */
  #record(path: string, content: Content | Absence): FileChange {
    const base = this.#sent.hashes.get(path);
    const before = this.#sent.text(path);
    this.#sent.set(path, typeof content === "string" ? undefined : content);
    if (typeof content === "string") return { path, deleted: true };
    const diff = before === undefined ? undefined : boundedDiff(path, before, content.text);
    return base && diff ? { path, base, diff, hash: content.hash } : { path, text: content.text };
  }

  #progress(verb: string, total: number): (files: number) => void {
    let done = 0;
    let shownAt = Date.now();
    return (files) => {
      done += files;
      if (Date.now() - shownAt < PROGRESS_MS) return;
      shownAt = Date.now();
      this.#report(`${verb} ${done.toLocaleString("en")} of ${plural(total, "file")}`);
    };
  }
}

async function* inBatches(changes: AsyncIterable<FileChange>): AsyncGenerator<FileChange[]> {
  let batch: FileChange[] = [];
  let size = 0;
  for await (const change of changes) {
    batch.push(change);
    size += "text" in change ? change.text.length : "diff" in change ? change.diff.length : 0;
    if (batch.length < BATCH_FILES && size < BATCH_SIZE) continue;
    yield batch;
    batch = [];
    size = 0;
  }
  if (batch.length > 0) yield batch;
}
