import { applyPatch, createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";

/** Myers' algorithm costs the square of the edit length, or, when lines repeat, its product with the file's length. */
const MAX_EDITED_LINES = 600;
const MAX_COMPARISONS = 4_000_000;

/** A unified diff, or `undefined` when finding it would cost too much. The same input always gives the same answer. */
export function boundedDiff(path: string, before: string, after: string): string | undefined {
  const [oldLines, newLines] = [before.split("\n"), after.split("\n")];
  const affordable = Math.floor(MAX_COMPARISONS / Math.min(oldLines.length, newLines.length));
  const maxEditLength = Math.min(MAX_EDITED_LINES, affordable);
  // A rewrite is the costliest case, and counting shows it at a fraction of the cost.
  if (countAbsent(oldLines, newLines) + countAbsent(newLines, oldLines) > maxEditLength) return undefined;
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY, maxEditLength };
  return createTwoFilesPatch(`a/${path}`, `b/${path}`, before, after, undefined, undefined, options);
}

/** The patched text, or `undefined` unless every hunk fits exactly where it says. */
export function applyDiff(before: string, diff: string): string | undefined {
  try {
    const after = applyPatch(before, diff, { autoConvertLineEndings: false, compareLine });
    return after === false ? undefined : after;
  } catch {
    return undefined;
  }
}

/** Throws, because on `false` the library would try the hunk at every other line. */
function compareLine(_number: number, line: string, _operation: string, expected: string): boolean {
  if (line !== expected) throw new Error("The hunk does not fit.");
  return true;
}

function countAbsent(lines: readonly string[], from: readonly string[]): number {
  const present = new Set(from);
  return lines.filter((line) => !present.has(line)).length;
}
