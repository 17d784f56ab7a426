/**
 * The guards. An embedder scores "turn it on" and "turn it off" as near twins, and no list of such traps is complete.
 * So the burden of proof is turned round: a word that only one of two questions has is taken to change the answer,
 * unless it is known to be harmless.
 */

import type { Reading } from "./compare.ts";
import { isLight, spareWords } from "./everyday.ts";
import { FRAMES } from "./frames.ts";
import { IDIOMS } from "./idioms.ts";
import { PADDING } from "./padding.ts";
import { rewrite } from "./rule.ts";
import { hasSynonyms } from "./synonyms.ts";
import { tokenise } from "./tokens.ts";
import { LINK, stemOf, termsOf } from "./words.ts";

export { type Likeness, likeness, type Reading } from "./compare.ts";

const RULES = [...PADDING, ...FRAMES, ...IDIOMS];

export function readQuestion(text: string): Reading {
  const terms = termsOf(rewrite(tokenise(text), RULES));
  return { terms, spare: spareWords(text, terms) };
}

/** Two questions that are alike have one of these in common, so they can be looked up where vectors need a search. */
export function topicsOf({ terms, spare = [] }: Reading): string[] {
  const fixed = terms.filter(isFixed).map(stemOf).sort();
  const lessOne = fixed.flatMap((word, index) => (spare.includes(word) ? [fixed.toSpliced(index, 1)] : []));
  return [...new Set([fixed, ...lessOne].map((words) => words.join(" ")))];
}

/** Whether every rephrasing has this term too. */
function isFixed(term: string): boolean {
  return !(term === "HOW" || term === "what" || LINK.test(term) || isLight(term) || hasSynonyms(stemOf(term)));
}
