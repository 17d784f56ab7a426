/** Which files to show first when a project does not fit. It reads paths and times, not the files. */

import type { Project } from "../projects/index.ts";
import { baseName, mentions } from "./mentions.ts";

const PROMPT_CHARACTERS = 20_000;
const MAX_ASKED = 30;
const LATELY_CHANGED = 10;
/** The first sync stamps every file within about this time, and that is no edit. */
const FIRST_SYNC_MS = 30_000;

const INTRODUCES =
  /^(?:readme[^/]*|agents\.md|claude\.md|package\.json|pyproject\.toml|cargo\.toml|go\.mod|makefile)$/i;
const GENERATED = /(?:\.lock|-lock\.(?:json|yaml)|\.sum|\.min\.\w+|\.map|\.snap|\.svg|\.csv)$|^licen[cs]e/i;
const TEST = /(?:^|[/._-])(?:tests?|specs?|fixtures?)[/._-]/i;
const COMMON_WORDS = new Set(["the", "and", "for", "src", "lib", "file", "files", "index", "with", "this", "that"]);

/** The files that the prompt names or shares words with, the likeliest first. */
export function askedFor(project: Project, prompt: string): string[] {
  const text = prompt.slice(-PROMPT_CHARACTERS);
  const words = new Set(wordsOf(text));
  const shared = (name: string): number => wordsOf(name).filter((word) => words.has(word)).length;
  return byScore(project, (path) => {
    const stem = shared(path.replace(/\.\w+$/, ""));
    return stem + shared(baseName(path).replace(/\.\w+$/, "")) + (mentions(text, path, project) ? 100 : 0);
  })
    .filter(({ score }) => score > 0)
    .slice(0, MAX_ASKED)
    .map(({ path }) => path);
}

/** Every path: those asked for, then what introduces the project, what was edited lately, and code near the root. */
export function byRelevance(project: Project, asked: readonly string[]): string[] {
  const newestFirst = [...project.files].sort(([, a], [, b]) => b.changedAt - a.changedAt);
  const synced = (newestFirst.at(-1)?.[1].changedAt ?? 0) + FIRST_SYNC_MS;
  const lately = new Set(
    newestFirst.slice(0, LATELY_CHANGED).flatMap(([path, at]) => (at.changedAt > synced ? path : [])),
  );
  const ranked = byScore(project, (path) => {
    if (GENERATED.test(path)) return -100;
    const standing = (INTRODUCES.test(path) ? 30 : 0) + (lately.has(path) ? 20 : 0);
    return standing - (TEST.test(path) ? 5 : 0) - (path.startsWith(".") ? 5 : 0) - path.split("/").length;
  });
  return [...new Set([...asked, ...ranked.map(({ path }) => path)])];
}

function byScore(project: Project, scoreOf: (path: string) => number): { path: string; score: number }[] {
  const scored = [...project.files.keys()].map((path) => ({ path, score: scoreOf(path) }));
  return scored.sort((a, b) => b.score - a.score || (a.path < b.path ? -1 : 1));
}

function wordsOf(text: string): string[] {
  const spaced = text.replace(/(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();
  return (spaced.match(/\p{L}{3,}/gu) ?? []).filter((word) => !COMMON_WORDS.has(word));
}
