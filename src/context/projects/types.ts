/** A project's files as last pushed. Immutable, and the same object until the next push. */
export interface Project {
  readonly name: string;
  /** The folder on the watcher's machine. A name only: the proxy never opens it. */
  readonly root: string;
  /** Changes exactly when a file does. */
  readonly version: string;
  /** By path from the root, with forward slashes. */
  readonly files: ReadonlyMap<string, ProjectFile>;
}

export interface ProjectFile {
  /** Of the text, which has no byte-order mark and ends its lines with LF. */
  readonly hash: string;
  /** In characters. */
  readonly size: number;
  readonly changedAt: number;
}

/** What injection reads. */
export interface ProjectReader {
  names(): Promise<readonly string[]>;
  get(name: string): Promise<Project | undefined>;
  /** File texts by hash. Those of replaced files stay for a while, within a bound. */
  texts(project: string, hashes: readonly string[]): Promise<(string | undefined)[]>;
}
