import { ProxyError } from "../../chat/index.ts";
import { hashText, normaliseText } from "./content.ts";
import { applyDiff } from "./diff.ts";
import { type Edit, projectSize } from "./edit.ts";
import type { Project, ProjectReader } from "./types.ts";
import type { FileChange, ProjectLimits, Push } from "./wire.ts";

export interface Verified {
  readonly edits: readonly Edit[];
  readonly need: readonly string[];
}

/** Turns a push into edits whose text is known for certain, and the paths that must be sent again whole. */
export async function verifyPush(
  push: Push,
  project: Project,
  reader: Pick<ProjectReader, "texts">,
): Promise<Verified> {
  const changes = [...(push.changes ?? []), ...unlisted(push, project)];
  const edits: Edit[] = [];
  const need = new Set<string>();
  const changedAt = Date.now();

  for (const change of changes) {
    const { path } = change;
    const before = project.files.get(path);
    if ("deleted" in change) {
      if (before) edits.push({ path, before });
      continue;
    }
    // A retry, or a second watcher on the same folder, repeats a diff that is already applied.
    if ("diff" in change && change.hash === before?.hash) continue;
    const text = "text" in change ? normaliseText(change.text) : await patched(change, project, reader);
    if (text === undefined) {
      need.add(path);
      continue;
    }
    const after = { hash: hashText(text), size: text.length, changedAt };
    const diff = "diff" in change ? change.diff : undefined;
    if (after.hash !== before?.hash) edits.push({ path, before, after, text, diff });
  }

  const edited = new Map(edits.map((edit) => [edit.path, edit]));
  for (const { path, hash } of push.manifest ?? []) {
    const file = edited.has(path) ? edited.get(path)?.after : project.files.get(path);
    if (file?.hash !== hash) need.add(path);
  }
  return { edits, need: [...need] };
}

/** A manifest is complete, so what it leaves out was deleted. */
function unlisted({ manifest, changes = [] }: Push, project: Project): FileChange[] {
  if (!manifest) return [];
  const named = new Set([...manifest, ...changes].map((file) => file.path));
  return [...project.files.keys()].filter((path) => !named.has(path)).map((path) => ({ path, deleted: true }));
}

async function patched(
  change: Extract<FileChange, { diff: string }>,
  project: Project,
  reader: Pick<ProjectReader, "texts">,
): Promise<string | undefined> {
  if (project.files.get(change.path)?.hash !== change.base) return undefined;
  const [base] = await reader.texts(project.name, [change.base]);
  const text = base === undefined ? undefined : applyDiff(base, change.diff);
  return text !== undefined && hashText(text) === change.hash ? normaliseText(text) : undefined;
}

/** Refuses the whole push when the project that it leads to is too large. */
export function checkSize(project: Project, edits: readonly Edit[], limits: ProjectLimits): void {
  const refuse = (what: string): never => {
    throw new ProxyError("too_large", `${what}. Leave out what the model does not need with a .deltaproxyignore.`);
  };
  const large = edits.find((edit) => (edit.after?.size ?? 0) > limits.fileSize);
  if (large) refuse(`${JSON.stringify(large.path)} has over ${limits.fileSize} characters`);
  if (project.files.size > limits.files) refuse(`Project "${project.name}" would have over ${limits.files} files`);
  if (edits.length > 0 && projectSize(project) > limits.projectSize) {
    refuse(`Project "${project.name}" would have over ${limits.projectSize} characters`);
  }
}
