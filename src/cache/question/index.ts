/**
 * The guards. An embedder scores "turn it on" and "turn it off" as near twins, and no list of such traps is complete.
 * So the burden of proof is turned round: a word that only one of two questions has is taken to change the answer,
 * unless it is known to be mere phrasing.
 */

import { rephrase } from "./phrasing.ts";
import { tokenise } from "./tokens.ts";
import { termsOf } from "./words.ts";

export { sameRoles } from "./order.ts";

export interface Reading {
  /** What the question says, in order, without its phrasing. */
  readonly terms: readonly string[];
  /** Equal for any two questions that may share an answer, so it can be looked up where vectors need a search. */
  readonly topic: string;
}

export function readQuestion(text: string): Reading {
  const terms = termsOf(rephrase(tokenise(text)));
  // These two come and go as a phrase moves.
  const fixed = terms.filter((term) => !/^(?:in|of)$/i.test(term));
  return { terms, topic: fixed.sort().join(" ") };
}
