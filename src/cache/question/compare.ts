import { isLight } from "./everyday.ts";
import { arrangements } from "./order.ts";
import { isSameAction } from "./synonyms.ts";
import { ACTION, LINK, stemOf, type Terms } from "./words.ts";

/** What two questions are compared by. It is stored with the question's vector. */
export interface Reading {
  /** What the question says, in order, without its phrasing. */
  readonly terms: Terms;
  /** Of an everyday question: the stems of which a paraphrase may lack one. */
  readonly spare?: readonly string[];
}

/** `same`: they differ only in phrasing. `close`: one has words to spare, and the embedder must be surer. */
export type Likeness = "same" | "close";

/** "For" is not among the first: a build for Linux is not a build on Linux. */
const SAME_LINKS = [/^(?:IN|in|on|at|of)$/, /^(?:of|for|about)$/];
const VAGUE_LINK = /^(?:IN|in|on|at|of|for|about)$/;

/** How alike two questions are in the order that suits them best, if they may share an answer at all. */
export function likeness(a: Reading, b: Reading): Likeness | undefined {
  const ways = [
    ...arrangements(a.terms).map((terms) => [{ ...a, terms }, b] as const),
    ...arrangements(b.terms).map((terms) => [{ ...b, terms }, a] as const),
  ];
  if (ways.some(([one, other]) => isSame(one.terms, other.terms))) return "same";
  if (!a.spare || !b.spare) return undefined;
  return ways.some(([one, other]) => isPadded(one, other.terms) || isPadded(other, one.terms)) ? "close" : undefined;
}

function isSame(a: Terms, b: Terms): boolean {
  return a.length === b.length && a.every((term, at) => isSameTerm(term, b[at] ?? "", a[at - 1] ?? ""));
}

function isSameTerm(a: string, b: string, before: string): boolean {
  if (a === b || [a, b].every((term) => term.toLowerCase() === "in")) return true;
  if (a.startsWith(ACTION) || b.startsWith(ACTION)) return isSameAction(stemOf(a), stemOf(b));
  // Right after a verb a preposition is part of it: to search for a file is not to search in it.
  const isBound = before.startsWith(ACTION) || LINK.test(before);
  return !isBound && SAME_LINKS.some((links) => links.test(a) && links.test(b));
}

/** Words are only ever added, never exchanged, so "my" cannot stand in for "your", nor any word for its opposite. */
function isPadded({ terms, spare = [] }: Reading, shorter: Terms): boolean {
  const added: string[] = [];
  let matched = 0;
  for (const [at, term] of terms.entries()) {
    const other = shorter[matched] ?? "";
    const isVague = VAGUE_LINK.test(term);
    if (isSameTerm(term, other, terms[at - 1] ?? "") || (isVague && VAGUE_LINK.test(other))) matched++;
    // The first word is the kind of question.
    else if (at === 0) return false;
    // A preposition may go with its object, as in "for me".
    else if (!isLight(isVague ? (terms[at + 1] ?? "") : term)) added.push(stemOf(term));
  }
  return matched === shorter.length && added.length <= 1 && added.every((word) => spare.includes(word));
}
