import { clip } from "./clip.ts";

const MAX_LENGTH = 12_000;
const MAX_LINES = 240;
const MAX_PROSE_LENGTH = 2000;
const MAX_PASTED_LENGTH = 400;
/** A line shows what it is by its ends. */
const LINE_SAMPLE = 160;

const FENCE = /^(?:```|~~~)/;
const LOG =
  /^(?:Traceback |File "|at \S+ ?\(|at \S+:\d|[\w.]*(?:Error|Exception|Warning):|(?:fatal )?error[:[]|warning:|panic:|npm ERR|goroutine \d|\[?\d{4}-\d\d-\d\d|\[?(?:INFO|WARN|ERROR|DEBUG|FAIL)|==\d)/;
const CODE_START =
  /^(?:[$>+@{}<|]|-{2,}|\/\/|\/\*|#include|(?:def|class|func|fn|function) \w+ ?[(:{<]|import [\w.{*]+(?:$|,| as | from | \w+ ?[,}])|from \S+ import |(?:const|let|var) \w+ ?[=:]|return\b|SELECT |[\w.[\]]+ [-+:]?= |[\w.]+\(|(?:In|Out) ?\[)/;
const CODE_END = /(?:[{};]|\):)$/;
const INDENTED = /^(?:\t| {4})(?![\s]*(?:[-*]|\d+\.) )/;
const LIST_ITEM = /^(?:[-*•]|\d{1,2}[.)]) /;
/** A sentence may start with a call or end with a brace, but it has a run of plain words. */
const SENTENCE = /(?: [a-z']{2,12}){6}|[а-я\u3040-\u9fff\uac00-\ud7af]{4}/;

/** Quotations and names: `race_condition.md` is a file, and "deadlock" may be a word to correct. */
const QUOTED = /`[^`\n]{1,120}`|"[^"\n]{1,120}"|“[^“”\n]{1,120}”|«[^«»\n]{1,120}»|「[^「」\n]{1,120}」/g;
const TOKEN = /[\w@/.:#-]{4,}/g;
const NAME = /\w_\w|[a-z]{2}[A-Z]|\w\.[a-z]|^\/\w|\/[\w.-]*\/|^@/;

/** A message, parted into what the person says and what they show. */
export interface Prose {
  /** Their own sentences, without quotations and the names of things. */
  readonly text: string;
  /** The length of the first line where more follow, as in a bug report; otherwise 0. */
  readonly headline: number;
  /** A sample of their logs and quotations. */
  readonly pasted: string;
  readonly codeLines: number;
  readonly logLines: number;
  readonly listItems: number;
  readonly quotations: number;
  readonly names: number;
}

type Kind = "prose" | "code" | "log";

export function proseOf(ask: string): Prose {
  const lines = sortLines(clip(ask, MAX_LENGTH));
  const quotations: string[] = [];
  let names = 0;
  const text = clip(lines.prose.join("\n"), MAX_PROSE_LENGTH)
    .replace(QUOTED, (quotation) => {
      quotations.push(quotation);
      return " ";
    })
    .replace(TOKEN, (token) => {
      if (!NAME.test(token.slice(0, LINE_SAMPLE))) return token;
      names++;
      return " ";
    });
  return {
    text,
    headline: Math.max(0, ask.slice(0, LINE_SAMPLE).indexOf("\n")),
    pasted: clip([...lines.log, ...quotations].join("\n"), MAX_PASTED_LENGTH),
    codeLines: lines.code.length,
    logLines: lines.log.length,
    listItems: lines.prose.filter((line) => LIST_ITEM.test(line)).length,
    quotations: quotations.length,
    names,
  };
}

function sortLines(text: string): Record<Kind, string[]> {
  const sorted: Record<Kind, string[]> = { prose: [], code: [], log: [] };
  const all = text.split("\n");
  let fenced = false;
  for (const [index, line] of all.entries()) {
    const trimmed = line.trim();
    if (!trimmed) continue;
    if (FENCE.test(trimmed) && !trimmed.includes("```", 3)) fenced = !fenced;
    else if (all.length === 1) sorted.prose.push(trimmed);
    else if (index < MAX_LINES / 2 || index >= all.length - MAX_LINES / 2) sorted[kindOf(line, fenced)].push(trimmed);
  }
  return sorted;
}

function kindOf(line: string, fenced: boolean): Kind {
  const trimmed = line.trim();
  const start = trimmed.slice(0, LINE_SAMPLE);
  if (LOG.test(start)) return "log";
  if (fenced) return "code";
  const looksLikeCode = INDENTED.test(line.slice(0, 20)) || CODE_START.test(start) || CODE_END.test(trimmed.slice(-2));
  return looksLikeCode && !SENTENCE.test(start) ? "code" : "prose";
}
