import { EMPTY_VERSION, toggleFile } from "./content.ts";
import { notePush } from "./journal.ts";
import type { Project, ProjectFile } from "./types.ts";

/** What a push did to one file. Without `before` it was added, without `after` deleted. */
export interface Edit {
  readonly path: string;
  readonly before?: ProjectFile;
  readonly after?: ProjectFile;
  readonly text?: string;
  readonly diff?: string;
}

/** The project after the edits. It is the same object when nothing changed. */
export function withEdits(project: Project, edits: readonly Edit[]): Project {
  if (edits.length === 0) return project;
  const files = new Map(project.files);
  let { version } = project;
  for (const { path, before, after } of edits) {
    if (before) version = toggleFile(version, path, before.hash);
    if (after) {
      version = toggleFile(version, path, after.hash);
      files.set(path, after);
    } else files.delete(path);
  }
  const paths = edits.map(({ path }) => path);
  notePush(project.files, files, paths);
  return { ...project, version, files };
}

export function emptyProject(name: string, root: string): Project {
  return { name, root, version: EMPTY_VERSION, files: new Map() };
}

/** In characters. */
export function projectSize(project: Project): number {
  let size = 0;
  for (const file of project.files.values()) size += file.size;
  return size;
}
