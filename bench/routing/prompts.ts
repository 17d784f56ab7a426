import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TIERS, type Tier } from "../../src/chat/index.ts";

export interface Labelled {
  readonly prompt: string;
  readonly tier: Tier;
}

/** One row of a public set; each set has only some of the fields. */
export interface Row {
  readonly prompt: string;
  readonly difficulty?: string;
  readonly weak?: number;
  readonly strong?: number;
}

/** Two separate runs of a model each wrote and labelled prompts. The second had not seen the first one's, nor the lexicon. */
export const AUTHORS = ["first", "second"] as const;
export type Author = (typeof AUTHORS)[number];

/** Our own prompts: a file per tier, a prompt per line, with `\n` and `\t` spelled out. */
export function labelled(set: "training" | "held-out", authors: readonly Author[] = AUTHORS): Labelled[] {
  return TIERS.flatMap((tier) =>
    authors
      .flatMap((author) => linesOf(join(import.meta.dirname, "prompts", author, set, `${tier}.txt`)))
      .map((line) => ({ prompt: line.replaceAll("\\n", "\n").replaceAll("\\t", "\t"), tier })),
  );
}

export function publicSet(dataDir: string, name: string): Row[] {
  return linesOf(join(dataDir, "routing", `${name}.jsonl`)).map((line) => JSON.parse(line));
}

/** SWE-bench Verified, by whether its annotators gave the fix more than 15 minutes. */
export function timedIssues(dataDir: string): { prompt: string; slow: boolean }[] {
  return publicSet(dataDir, "swebench-verified").map(({ prompt, difficulty }) => ({
    prompt,
    slow: difficulty !== "<15 min fix",
  }));
}

function linesOf(path: string): string[] {
  return readFileSync(path, "utf8").trim().split(/\r?\n/);
}
