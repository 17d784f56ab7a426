import { ProxyError } from "../../chat/index.ts";
import type { Project, ProjectReader } from "../projects/index.ts";
import type { ConversationState } from "../state.ts";
import type { ConversationHints } from "../types.ts";

const NAMES_SHOWN = 10;

/** The request's own mistake, which unlike a fault of ours must reach the client. */
export class ProjectError extends ProxyError {}

/**
 * The project that the request names, else the one that its conversation follows, else the only one. The watcher is
 * optional, so where none has sent anything the request goes on without.
 */
export async function chooseProject(
  projects: ProjectReader,
  state: ConversationState,
  { project: named, allowedProjects }: ConversationHints,
): Promise<Project | undefined> {
  const isAllowed = (name: string): boolean => allowedProjects?.includes(name) ?? true;
  if (named !== undefined && !isAllowed(named)) {
    const message = `This key may not read project ${show(named)}. Use a key that may, or leave out X-Project.`;
    throw new ProjectError("forbidden", message);
  }
  const wanted = state.project ?? state.injected?.project;
  const project = wanted !== undefined && isAllowed(wanted) ? await projects.get(wanted) : undefined;
  if (project || (wanted !== undefined && named === undefined)) return project;

  const names = (await projects.names()).filter(isAllowed);
  const [first] = names;
  if (first === undefined) return undefined;
  const listed = names.slice(0, NAMES_SHOWN).map(show).join(", ") + (names.length > NAMES_SHOWN ? ", …" : "");
  if (named !== undefined) {
    const cure = `Name one of ${listed}, or start its watcher.`;
    throw new ProjectError("invalid_request", `X-Project names ${show(named)}, which no watcher has sent. ${cure}`);
  }
  if (names.length === 1) return projects.get(first);
  if (state.inject !== "full") return undefined;
  const cause = `there are ${names.length}: ${listed}. Name one with the X-Project header.`;
  throw new ProjectError("invalid_request", `Full injection needs a project, and ${cause}`);
}

function show(name: string): string {
  return JSON.stringify(name.slice(0, 100));
}
