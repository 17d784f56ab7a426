import { applyPatch, createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";

/** Myers' algorithm costs the square of the edit length, or, when lines repeat, its product with the file's length. */
const MAX_EDITED_LINES = 800;
const MAX_COMPARISONS = 4_000_000;

/** A unified diff, or `undefined` when finding it would cost too much. The same input always gives the same answer. */
export function boundedDiff(path: string, before: string, after: string): string | undefined {
  const lines = Math.min(countLines(before), countLines(after));
  return createTwoFilesPatch(`a/${path}`, `b/${path}`, before, after, undefined, undefined, {
    context: 3,
    headerOptions: FILE_HEADERS_ONLY,
    maxEditLength: Math.min(MAX_EDITED_LINES, Math.floor(MAX_COMPARISONS / lines)),
  });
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

function countLines(text: string): number {
  let lines = 1;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  return lines;
}
