/** What the console shows. These are type aliases, so that they count as JSON. */

import type { Source } from "./catalogue.ts";
import { isWatched } from "./claim.ts";
import { type Edit, projectSize } from "./edit.ts";
import type { Project } from "./types.ts";

const MAX_RECENT = 50;
const MAX_DIFF_SHOWN = 4000;

export type ProjectsSummary = {
  readonly projects: readonly ProjectSummary[];
  /** Newest first, since this process started. */
  readonly recent: readonly RecentChange[];
};

export type ProjectSummary = {
  readonly name: string;
  readonly root: string;
  readonly machine: string;
  readonly version: string;
  readonly files: number;
  /** In characters. */
  readonly size: number;
  readonly watched: boolean;
  /** Of the last push or heartbeat, in milliseconds since 1970. */
  readonly seen_at: number;
};

export type RecentChange = {
  readonly at: number;
  readonly project: string;
  readonly path: string;
  readonly kind: "added" | "changed" | "deleted";
  /** The start of the unified diff, when the change came as one. */
  readonly diff?: string;
  readonly truncated?: boolean;
};

export function summarise(project: Project, source: Source): ProjectSummary {
  const { name, root, version, files } = project;
  const { machine, seenAt } = source;
  const size = projectSize(project);
  return { name, root, machine, version, files: files.size, size, watched: isWatched(source), seen_at: seenAt };
}

export function withRecent(recent: readonly RecentChange[], project: string, edits: readonly Edit[]): RecentChange[] {
  const added = edits.slice(0, MAX_RECENT).map(({ path, before, after, diff }): RecentChange => {
    const kind = before ? (after ? "changed" : "deleted") : "added";
    const shown = diff && { diff: diff.slice(0, MAX_DIFF_SHOWN), truncated: diff.length > MAX_DIFF_SHOWN };
    return { at: Date.now(), project, path, kind, ...shown };
  });
  return [...added, ...recent].slice(0, MAX_RECENT);
}
