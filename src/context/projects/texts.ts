import { DAY_MS } from "../../chat/index.ts";
import type { Store, Table } from "../../store/index.ts";
import type { Edit } from "./edit.ts";
import type { Project } from "./types.ts";
import type { ProjectLimits } from "./wire.ts";

const REPLACED_TTL_MS = 7 * DAY_MS;
const LARGE_TEXT = 32_768;
const RETIRE_BATCH = 200;

/** File texts by project and hash: the current ones for as long as a file has them, replaced ones within a bound. */
export class Texts {
  readonly #current: Table<string>;
  // A table is bounded in rows, so the few large texts have their own.
  readonly #replacedSmall: Table<string>;
  readonly #replacedLarge: Table<string>;

  constructor(store: Store, limits: ProjectLimits) {
    // A push adds its texts before it retires the old ones, hence the room for one project more.
    this.#current = store.table({ name: "project_texts", maxRows: (limits.projects + 1) * limits.files });
    this.#replacedSmall = store.table({ name: "project_old_texts", maxRows: 5000, ttlMs: REPLACED_TTL_MS });
    this.#replacedLarge = store.table({ name: "project_old_large_texts", maxRows: 100, ttlMs: REPLACED_TTL_MS });
  }

  async read(project: string, hashes: readonly string[]): Promise<(string | undefined)[]> {
    const keys = hashes.map((hash) => keyOf(project, hash));
    const found = new Map<string, string | undefined>();
    for (const table of [this.#current, this.#replacedSmall, this.#replacedLarge]) {
      const missing = keys.filter((key) => found.get(key) === undefined);
      if (missing.length === 0) break;
      const texts = await table.getMany(missing);
      for (const [index, key] of missing.entries()) found.set(key, texts[index]);
    }
    return keys.map((key) => found.get(key));
  }

  add(project: string, edits: readonly Edit[]): Promise<void> {
    return this.#current.write(edits.flatMap(({ after, text }) => (after ? [[keyOf(project, after.hash), text]] : [])));
  }

  /** Moves the texts that the edits left without a file to the bounded tables. */
  async retire(project: Project, edits: readonly Edit[]): Promise<void> {
    const unused = new Set(edits.flatMap(({ before }) => (before ? [before.hash] : [])));
    if (unused.size === 0) return;
    for (const file of project.files.values()) unused.delete(file.hash);
    const keys = [...unused].map((hash) => keyOf(project.name, hash));
    for (let at = 0; at < keys.length; at += RETIRE_BATCH) {
      const batch = keys.slice(at, at + RETIRE_BATCH);
      const texts = await this.#current.getMany(batch);
      const rows = batch.map((key, index) => [key, texts[index]] as const);
      await this.#replacedSmall.write(rows.filter(([, text]) => text !== undefined && text.length < LARGE_TEXT));
      await this.#replacedLarge.write(rows.filter(([, text]) => text !== undefined && text.length >= LARGE_TEXT));
      await this.#current.write(batch.map((key) => [key, undefined]));
    }
  }

  /** Deletes every text of the project, the replaced ones too. */
  async erase(project: Project): Promise<void> {
    await this.#current.write([...project.files.values()].map((file) => [keyOf(project.name, file.hash), undefined]));
    for (const table of [this.#replacedSmall, this.#replacedLarge]) {
      const rows = await table.list(keyOf(project.name, ""));
      await table.write([...rows.keys()].map((key) => [key, undefined]));
    }
  }
}

function keyOf(project: string, hash: string): string {
  return `${project}/${hash}`;
}
