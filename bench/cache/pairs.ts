import { readFileSync } from "node:fs";
import { join } from "node:path";

/** Two questions, and whether one answer serves both. */
export interface Pair {
  readonly a: string;
  readonly b: string;
  readonly same: boolean;
}

/** The guards were tuned on the first, third and so on of each file's rows. */
function rowsOf(file: string | URL, heldOut: boolean, headerLines = 0): string[] {
  const rows = readFileSync(file, "utf8").trim().split(/\r?\n/).slice(headerLines);
  return rows.filter((_, index) => !heldOut || index % 2 === 1);
}

/** Model-labelled: each row is a question, a paraphrase of it, and a near miss. */
export function codingPairs(heldOut = false): Pair[] {
  return rowsOf(new URL("coding-pairs.tsv", import.meta.url), heldOut, 1).flatMap((row) => {
    const [a = "", paraphrase = "", nearMiss = ""] = row.split("\t");
    return [
      { a, b: paraphrase, same: true },
      { a, b: nearMiss, same: false },
    ];
  });
}

/** Model-labelled, and written without sight of the rules: other verbs, search style, filler, added qualifiers. */
export function variedPairs(heldOut = false): Pair[] {
  return rowsOf(new URL("varied-pairs.tsv", import.meta.url), heldOut, 1).map((row) => {
    const [label, a = "", b = ""] = row.split("\t");
    return { a, b, same: label === "same" };
  });
}

export function publicPairs(dataDir: string, name: string, heldOut: boolean): Pair[] {
  return rowsOf(join(dataDir, "pairs", `${name}.jsonl`), heldOut).map((row) => JSON.parse(row));
}
