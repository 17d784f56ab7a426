import { randomUUID } from "node:crypto";
import type { Store, Table } from "../../store/index.ts";
import { type Edit, emptyProject, withEdits } from "./edit.ts";
import type { Project, ProjectFile } from "./types.ts";
import type { ProjectLimits } from "./wire.ts";

/** Which folder has a project's name, and when it last pushed. */
export interface Source {
  readonly root: string;
  readonly machine: string;
  readonly watching: boolean;
  readonly seenAt: number;
}

interface Head extends Source {
  /** New whenever the files are, which tells another proxy to read them again. */
  readonly revision: string;
}

/** The projects and their lists of files: kept in the store, and served from memory while that is sure to be current. */
export class Catalogue {
  readonly #shared: boolean;
  readonly #headRows: Table<Head>;
  readonly #fileRows: Table<ProjectFile>;
  #heads: Map<string, Head> | undefined;
  readonly #loaded = new Map<string, { revision: string; project: Promise<Project> }>();

  constructor(store: Store, limits: ProjectLimits) {
    this.#shared = store.shared;
    this.#headRows = store.table({ name: "projects", maxRows: 2 * limits.projects });
    this.#fileRows = store.table({ name: "project_files", maxRows: limits.projects * limits.files });
  }

  async sources(): Promise<ReadonlyMap<string, Source>> {
    return this.#readHeads();
  }

  async get(name: string): Promise<Project | undefined> {
    const head = (await this.#readHeads()).get(name);
    if (!head) return undefined;
    let loaded = this.#loaded.get(name);
    if (loaded?.revision !== head.revision) {
      loaded = { revision: head.revision, project: this.#load(name, head.root) };
      loaded.project.catch(() => this.#loaded.delete(name));
      this.#loaded.set(name, loaded);
    }
    return loaded.project;
  }

  async save(project: Project, edits: readonly Edit[], source: Source): Promise<void> {
    const { name } = project;
    const earlier = (await this.#readHeads()).get(name);
    const unchanged = edits.length === 0 && earlier?.root === source.root;
    const head = { ...source, revision: unchanged ? earlier.revision : randomUUID() };
    await this.#writing(name, async () => {
      await this.#fileRows.write(edits.map(({ path, after }) => [`${name}/${path}`, after]));
      await this.#headRows.put(name, head);
    });
    this.#heads?.set(name, head);
    this.#loaded.set(name, { revision: head.revision, project: Promise.resolve(project) });
  }

  async delete({ name, files }: Project): Promise<void> {
    await this.#writing(name, async () => {
      await this.#fileRows.write([...files.keys()].map((path) => [`${name}/${path}`, undefined]));
      await this.#headRows.take(name);
    });
    this.#heads?.delete(name);
    this.#loaded.delete(name);
  }

  /** After a write that failed half-way, only the store knows what it holds. */
  async #writing(name: string, write: () => Promise<void>): Promise<void> {
    try {
      await write();
    } catch (error) {
      this.#loaded.delete(name);
      throw error;
    }
  }

  async #readHeads(): Promise<Map<string, Head>> {
    if (this.#heads) return this.#heads;
    const heads = await this.#headRows.list();
    for (const name of this.#loaded.keys()) if (!heads.has(name)) this.#loaded.delete(name);
    if (!this.#shared) this.#heads ??= heads;
    return this.#heads ?? heads;
  }

  async #load(name: string, root: string): Promise<Project> {
    const rows = await this.#fileRows.list(`${name}/`);
    const edits = [...rows].map(([key, after]) => ({ path: key.slice(name.length + 1), after }));
    return withEdits(emptyProject(name, root), edits);
  }
}
