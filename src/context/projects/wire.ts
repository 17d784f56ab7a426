/** The body and the reply of `POST /v1/context/delta`. docs/watcher.md describes them. */

import { z } from "zod";
import { type JsonObject, ProxyError } from "../../chat/index.ts";

export interface ProjectLimits {
  readonly projects: number;
  readonly files: number;
  /** In characters. */
  readonly fileSize: number;
  readonly projectSize: number;
}

export const PROJECT_LIMITS: ProjectLimits = { projects: 32, files: 50_000, fileSize: 2 ** 20, projectSize: 2 ** 27 };

/** How often an idle watcher pushes nothing, to show that it lives and to learn whether the proxy still agrees. */
export const HEARTBEAT_MS = 60_000;

const MAX_PATH_LENGTH = 1024;

/** A name travels in the `X-Project` header, so it is ASCII. */
export const PROJECT_NAME_RULE = "1 to 100 printable ASCII characters, with no slash and no space at either end";

export function isProjectName(name: string): boolean {
  return /^[ -.0-~]{1,100}$/.test(name) && name === name.trim();
}

export function isProjectPath(path: string): boolean {
  return path.length <= MAX_PATH_LENGTH && !/(?:^|\/)\.{0,2}(?:\/|$)|\0/.test(path);
}

const path = z
  .string()
  .refine(
    isProjectPath,
    `expected a relative path of at most ${MAX_PATH_LENGTH} characters, without "." or ".." parts`,
  );
const hash = z.string().regex(/^[0-9a-f]{32}$/, "expected the first 32 hex digits of a SHA-256");

const change = z.union(
  [
    z.strictObject({ path, text: z.string() }),
    z.strictObject({ path, base: hash, diff: z.string().max(3 * PROJECT_LIMITS.fileSize), hash }),
    z.strictObject({ path, deleted: z.literal(true) }),
  ],
  "expected {path, text}, {path, base, diff, hash} or {path, deleted: true}",
);

function listByPath<Item extends z.ZodType<{ path: string }>>(item: Item) {
  return z
    .array(item)
    .refine((items) => new Set(items.map((each) => each.path)).size === items.length, "expected each path once")
    .optional();
}

const push = z.strictObject({
  project: z.string().refine(isProjectName, `expected ${PROJECT_NAME_RULE}`),
  root: z.string().min(1).max(4096),
  machine: z.string().max(255).default(""),
  watching: z.boolean().default(false),
  take_over: z.boolean().default(false),
  manifest: listByPath(z.strictObject({ path, hash })),
  changes: listByPath(change),
});

export type Push = z.output<typeof push>;
export type FileChange = z.output<typeof change>;

export type PushReply = {
  readonly version: string;
  readonly files: number;
  /** Paths whose whole text the proxy wants: a diff did not verify, or the manifest named a text that it lacks. */
  readonly need: readonly string[];
  /** The folder that had the project's name until this push. */
  readonly taken_from?: string;
};

export function readPush(body: JsonObject): Push {
  // Counted first, so that an oversized list is not validated item by item.
  if ([body.manifest, body.changes].some((list) => Array.isArray(list) && list.length > PROJECT_LIMITS.files)) {
    throw new ProxyError("too_large", `A push may list ${PROJECT_LIMITS.files} files. Send fewer.`);
  }
  const parsed = push.safeParse(body);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const param = z.core.toDotPath(issue?.path ?? []) || "body";
  const message = `The push's ${param} is not valid: ${issue?.message.slice(0, 200)}. See docs/watcher.md for the format.`;
  throw new ProxyError("invalid_request", message, { param });
}
