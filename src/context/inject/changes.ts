import { touchedBetween } from "../projects/index.ts";

/** A project's file hashes at one version. */
export type Snapshot = ReadonlyMap<string, { readonly hash: string }>;

/** One file's hashes in two snapshots. Without `before` it was added, and without `after` deleted. */
export interface Change {
  readonly path: string;
  readonly before?: string;
  readonly after?: string;
  /** The path that it had, when only that changed. */
  readonly from?: string;
}

export function changesBetween(earlier: Snapshot, later: Snapshot): Change[] {
  const changes: Change[] = [];
  const added = (): string[] => [...later.keys()].filter((path) => !earlier.has(path));
  for (const path of touchedBetween(earlier, later) ?? [...earlier.keys(), ...added()]) {
    const [before, after] = [earlier.get(path)?.hash, later.get(path)?.hash];
    if (before !== after) changes.push({ path, before, after });
  }
  return changes.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** Joins a deleted and an added file of the same text into one change. */
export function withRenames(changes: readonly Change[]): Change[] {
  const deleted = new Map(changes.filter(({ after }) => !after).map(({ before, path }) => [before, path]));
  const moved = new Set<string>();
  const joined = changes.map((change) => {
    const from = change.before ? undefined : deleted.get(change.after);
    if (from === undefined || moved.has(from)) return change;
    moved.add(from);
    return { ...change, before: change.after, from };
  });
  return joined.filter(({ path }) => !moved.has(path));
}
