/** Who may push under a project's name. */

import { ProxyError } from "../../chat/index.ts";
import type { Source } from "./catalogue.ts";
import { HEARTBEAT_MS, type Push } from "./wire.ts";

/** A watcher that was killed cannot say so. It counts as gone once a heartbeat is well overdue. */
const WATCHED_FOR_MS = 1.5 * HEARTBEAT_MS;

export function isWatched(source: Source): boolean {
  return source.watching && Date.now() - source.seenAt < WATCHED_FOR_MS;
}

/** The other folder from which this push takes the name, if any. Refuses unless it asks to and nobody watches there. */
export function takenFrom(push: Push, holder: Source | undefined): string | undefined {
  if (!holder || (holder.root === push.root && holder.machine === push.machine)) return undefined;
  const folder = holder.machine && holder.machine !== push.machine ? `${holder.machine}:${holder.root}` : holder.root;
  // A container or a laptop may change its host name, so the same path need not ask.
  if ((push.take_over || holder.root === push.root) && !isWatched(holder)) return folder;
  const cure = isWatched(holder) ? "stop the watcher there" : "give this one to take it over";
  throw new ProxyError(
    "conflict",
    `Project "${push.project}" is the folder ${folder}. Give another name with --project, or ${cure}.`,
  );
}

/** The project that makes way for a new one: the unwatched one that pushed longest ago. */
export function stalest(sources: ReadonlyMap<string, Source>, allowed: readonly string[] | undefined): string {
  const [oldest] = [...sources]
    .filter(([name, source]) => !isWatched(source) && (!allowed || allowed.includes(name)))
    .sort(([, a], [, b]) => a.seenAt - b.seenAt);
  if (oldest) return oldest[0];
  throw new ProxyError(
    "too_large",
    `The proxy already holds ${sources.size} projects. Stop the watcher of one, or remove one.`,
  );
}
