/** The wording of what the watcher prints. */

import type { FileChange } from "../src/context/projects/index.ts";
import { plural } from "../src/wording/index.ts";
import type { Absence } from "./folder.ts";

const NAMED_PER_LINE = 3;

/** Such as `src/a.ts +3 -1, b.md sent whole, c.md deleted`. */
export function describeChanges(changes: readonly FileChange[]): string {
  const named = changes.slice(0, NAMED_PER_LINE).map(describeChange).join(", ");
  return changes.length > NAMED_PER_LINE
    ? `${named} and ${plural(changes.length - NAMED_PER_LINE, "other file")}`
    : named;
}

function describeChange(change: FileChange): string {
  if ("deleted" in change) return `${change.path} deleted`;
  if ("text" in change) return `${change.path} sent whole`;
  const hunkLines = change.diff.split("\n").slice(2);
  const marked = (sign: string): string => sign + hunkLines.filter((line) => line.startsWith(sign)).length;
  return `${change.path} ${marked("+")} ${marked("-")}`;
}

/** Such as `; left out: 2 binary (a.bin, ...), 1 too large (b.json)`, or nothing. */
export function describeLeftOut(leftOut: ReadonlyMap<string, Absence>): string {
  const parts = (["binary", "too large", "unreadable"] as const).flatMap((reason) => {
    const paths = [...leftOut].filter(([, why]) => why === reason).map(([path]) => path);
    return paths.length === 0 ? [] : [`${paths.length} ${reason} (${paths[0]}${paths.length > 1 ? ", ..." : ""})`];
  });
  return parts.length === 0 ? "" : `; left out: ${parts.join(", ")}`;
}
