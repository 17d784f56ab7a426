/** Turns a question's tokens into its terms: the words that carry its meaning, in order. */

import { singular, stem } from "./stem.ts";
import { usualName } from "./synonyms.ts";

export type Terms = readonly string[];

/** Marks the stem of a verb. */
export const ACTION = "!";
/** Small words that relate two others. */
export const LINK = /^(?:IN|in|on|at|of|for|about|to|from|with|by|and|or|not|without)$/;

const ARTICLE = /^(?:a|an|the)$/;
const ASKING_WORD = /^(?:how|what|why|when|where|which|who|much|many)$/;
/** What follows one of these is talked about, not used: "the is operator". */
const MENTIONS = /^(?:a|an|the|does|is|use|of|and|DIFFERENCE|PURPOSE)$/;
/** "The last commit" is not "the last commits", and `keys` does not do what `key` does. */
const BEFORE_EXACT = /^(?:first|last|latest|next|previous|top|PURPOSE)$/;
const BEFORE_VERB = /^(?:HOW|i|you|we)$/;
const BEFORE_GERUND = /^(?:|for|by|without|while|when|after|before|keep|stop|start)$/;
const NO_VERB = /^(?:not|a|an|the|am|are|can|should|have|[A-Z#].*)$/;

export function termsOf(tokens: readonly string[]): Terms {
  const words = tokens.map((token) => usualName(token) ?? usualName(singular(token)) ?? singular(token));
  // A question that has both forms, as in "int to Integer", tells them apart.
  const hasTwin = (index: number): boolean =>
    words.some((word, other) => word === words[index] && tokens[other] !== tokens[index]);
  return tokens.flatMap((token, index) => {
    if (token.startsWith("#")) return token;
    if (isFiller(tokens, index)) return [];
    // A hyphenated word may be an identifier, so its parts stay as they are.
    const isExact = token.includes("-") || BEFORE_EXACT.test(tokens[index - 1] ?? "") || hasTwin(index);
    const [first = "", ...rest] = (isExact ? token : (words[index] ?? token)).split("-");
    return [isVerb(tokens, index) ? ACTION + stem(first) : first, ...rest];
  });
}

export function stemOf(term: string): string {
  if (term.startsWith("#")) return term;
  return term.startsWith(ACTION) ? term.slice(1) : stem(term);
}

function isVerb(tokens: readonly string[], index: number): boolean {
  const [before = "", token = ""] = [tokens[index - 1], tokens[index]];
  if (BEFORE_VERB.test(before)) return !NO_VERB.test(token);
  return /^[a-z]{3,}ing$/.test(token) && (BEFORE_GERUND.test(before) || (tokens[0] === "why" && index > 3));
}

/** A verb that opens a yes-or-no question is none. */
function isFiller(tokens: readonly string[], index: number): boolean {
  const [before = "", token = "", after] = [tokens[index - 1], tokens[index], tokens[index + 1]];
  if (ARTICLE.test(token)) return after !== undefined;
  if (token === "my" || token === "our") return tokens.includes("HOW") || tokens[0] === "why";
  if (token === "do" || token === "does") return ASKING_WORD.test(before) && after !== "while";
  if (before === "" || MENTIONS.test(before)) return false;
  if (/^(?:that|which|who)$/.test(token)) return /^(?:is|are|i|you|we|can|have|has)$/.test(after ?? "");
  return /^(?:is|are|am)$/.test(token);
}
