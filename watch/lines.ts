/** The wording of what the watcher prints. */

import type { FileChange } from "../src/context/projects/index.ts";
import type { Absence } from "./folder.ts";

const NAMED_PER_LINE = 3;

/** Control characters and those that reorder text, as escapes: a file's name must not drive the terminal. */
export function printable(line: string): string {
  return line.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;
}

/** Such as `src/a.ts +3 -1, b.md sent whole, c.md deleted`. */
export function describeChanges(changes: readonly FileChange[]): string {
  const named = changes.slice(0, NAMED_PER_LINE).map(describeChange).join(", ");
  return changes.length > NAMED_PER_LINE
    ? `${named} and ${count(changes.length - NAMED_PER_LINE, "other file")}`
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
