import { Recent } from "../../chat/index.ts";
import { HEAP_BYTES, type Store, type Table } from "../../store/index.ts";
import type { Project } from "../projects/index.ts";
import { CONVERSATION_TTL_MS } from "../state.ts";
import { changesBetween, type Snapshot } from "./changes.ts";

/** Paths with their hashes; `null` for a file that is gone. */
type Files = readonly (readonly [string, string | null])[];

const FILES_IN_MEMORY = Math.min(200_000, HEAP_BYTES / 4096);
const MAX_OVERLAY_FILES = 200;

/**
 * The file lists of the versions that conversations have seen. Most are stored as a few changes over a checkpoint, so
 * one save in a large project writes one small row.
 */
export class Snapshots {
  readonly #checkpoints: Table<Files>;
  readonly #overlays: Table<{ readonly checkpoint: string; readonly files: Files }>;
  readonly #recent = new Recent<Snapshot>(FILES_IN_MEMORY, weigh);
  /** One that the store refused is written again when it is next kept. */
  readonly #stored = new WeakSet<Snapshot>();
  readonly #lastCheckpoint = new Recent<Project>(FILES_IN_MEMORY, ({ files }) => weigh(files));

  constructor(store: Store) {
    this.#checkpoints = store.table({ name: "snapshot_checkpoints", maxRows: 200, ttlMs: CONVERSATION_TTL_MS });
    this.#overlays = store.table({ name: "snapshot_overlays", maxRows: 20_000, ttlMs: CONVERSATION_TTL_MS });
  }

  /** A version is a hash of the files, so it needs no project name. */
  async recall(version: string): Promise<Snapshot | undefined> {
    const known = this.#recent.get(version);
    if (known) return known;
    const overlay = await this.#overlays.get(version);
    const checkpoint = overlay && (await this.#checkpoints.get(overlay.checkpoint));
    if (!checkpoint) return undefined;
    const snapshot = new Map<string, { hash: string }>();
    for (const [path, hash] of [...checkpoint, ...overlay.files]) {
      if (hash === null) snapshot.delete(path);
      else snapshot.set(path, { hash });
    }
    return snapshot;
  }

  async keep(project: Project): Promise<void> {
    const snapshot = this.#recent.get(project.version) ?? project.files;
    this.#recent.set(project.version, snapshot);
    if (this.#stored.has(snapshot)) return;
    await this.#store(project);
    this.#stored.add(snapshot);
  }

  async #store(project: Project): Promise<void> {
    const { name, version, files } = project;
    const last = this.#lastCheckpoint.get(name);
    const changes = last && changesBetween(last.files, files);
    if (changes && changes.length <= MAX_OVERLAY_FILES) {
      const overlay: Files = changes.map(({ path, after }) => [path, after ?? null]);
      await this.#checkpoints.touch([last.version]);
      await this.#overlays.put(version, { checkpoint: last.version, files: overlay });
      return;
    }
    const checkpoint: Files = [...files].map(([path, { hash }]) => [path, hash]);
    await this.#checkpoints.put(version, checkpoint);
    await this.#overlays.put(version, { checkpoint: version, files: [] });
    this.#lastCheckpoint.set(name, project);
  }
}

function weigh(snapshot: Snapshot): number {
  return snapshot.size + 10;
}
