/** Order carries the roles ("A to B", "B to A"), so it must be the same, but for a few moves that keep them. */

import { ACTION, LINK, type Terms } from "./words.ts";

/** In a longer question, a moved phrase may come to qualify something else. */
const MAX_MOVABLE_TERMS = 14;
/** Told to do one of these, a model does it. Asked how, it explains. */
const PERFORMED = /^!(?:writ|tel|say|giv|explain|describ|answer|ask|summariz|nam|creat|mak|generat|draft|compos|be)$/;
/** Without its "what", "what should I learn" is another question. */
const AUXILIARY = /^(?:i|you|can|should|will|must|may|might|do|did|was|has|if)$/;
const FRAME = /^(?:[A-Z]+|how|what|why|when|where|which|who|is)$/;
const COMPARES = /^(?:DIFFERENCE|BETTER)$/;
const UNSPOKEN = /^!(?:get|determin|us)$/;

/** The terms as they stand, and in each other order that gives them the same roles. */
export function arrangements(terms: Terms): Terms[] {
  if (terms.length > MAX_MOVABLE_TERMS) return [terms];
  const moves = [swappedSides, swappedPhrases, ownerFirst, asSearch, settingAsAdjective];
  return moves.reduce((found, move) => found.flatMap((each) => [each, ...move(each)]), [terms]);
}

/** A comparison is the same from either side. */
function swappedSides(terms: Terms): Terms[] {
  const [frame = ""] = terms;
  const and = terms.indexOf("and");
  if (!COMPARES.test(frame) || and < 0) return [];
  const end = terms.indexOf("IN", and) < 0 ? terms.length : terms.indexOf("IN", and);
  return [[frame, ...terms.slice(and + 1, end), "and", ...terms.slice(1, and), ...terms.slice(end)]];
}

/** "From A to B" is "to B from A". */
function swappedPhrases(terms: Terms): Terms[] {
  const from = terms.indexOf("from");
  const to = phraseEnd(terms, from);
  return from > 0 && terms[to] === "to" ? [moved(terms, from, to, phraseEnd(terms, to))] : [];
}

/** "The length of a string" is "a string's length". */
function ownerFirst(terms: Terms): Terms[] {
  const at = terms.findIndex((term) => term === "of" || term === "for");
  const starts = [at - 1, at - 2].filter((start) => start > 0 && !terms.slice(start, at).some(isBoundary));
  return starts.map((start) => moved(terms, start, at, phraseEnd(terms, at)).toSpliced(start, 1));
}

/** A search leaves out the frame, and often a bland verb. */
function asSearch([frame, ...rest]: Terms): Terms[] {
  const [verb = ""] = rest;
  if (frame === "what") return AUXILIARY.test(verb) ? [] : [rest];
  if (frame !== "HOW" || (PERFORMED.test(verb) && !rest.includes("IN"))) return [];
  return UNSPOKEN.test(verb) ? [rest, rest.slice(1)] : [rest];
}

/** "A list in Python" is "a Python list". */
function settingAsAdjective(terms: Terms): Terms[] {
  const at = terms.lastIndexOf("IN");
  const [rest, setting] = [terms.slice(0, at), terms.slice(at + 1)];
  if (at < 0 || setting.length === 0 || setting.length > 2 || setting.some(isBoundary)) return [];
  const places = [...rest.keys()].filter((index) => !LINK.test(rest[index] ?? ""));
  // A search may also just end with it, though "run in Docker" is not "run Docker".
  const isSearch = rest.length > 1 && !FRAME.test(rest[0] ?? "") && !AUXILIARY.test(rest[0] ?? "");
  return [...places, ...(isSearch ? [at] : [])].map((index) => rest.toSpliced(index, 0, ...setting));
}

/** Puts the terms from `middle` to `end` before those from `start`. */
function moved(terms: Terms, start: number, middle: number, end: number): Terms {
  return [...terms.slice(0, start), ...terms.slice(middle, end), ...terms.slice(start, middle), ...terms.slice(end)];
}

function phraseEnd(terms: Terms, link: number): number {
  const next = terms.findIndex((term, index) => index > link && LINK.test(term));
  return next < 0 ? terms.length : next;
}

function isBoundary(term: string): boolean {
  return LINK.test(term) || term.startsWith(ACTION);
}
