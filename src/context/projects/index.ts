export { EMPTY_VERSION, hashText, normaliseText, toggleFile } from "./content.ts";
export { boundedDiff } from "./diff.ts";
export { touchedBetween } from "./journal.ts";
export { Projects, type ProjectsOptions } from "./projects.ts";
export type { ProjectSummary, ProjectsSummary, RecentChange } from "./summary.ts";
export type { Project, ProjectFile, ProjectReader } from "./types.ts";
export {
  type FileChange,
  HEARTBEAT_MS,
  isProjectName,
  isProjectPath,
  PROJECT_LIMITS,
  PROJECT_NAME_RULE,
  type Push,
  type PushReply,
} from "./wire.ts";
