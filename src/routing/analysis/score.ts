import { TIERS, type Tier, tierRank } from "../../chat/index.ts";
import { clip } from "./clip.ts";
import type { Reading } from "./reading.ts";

const MAX_LENGTH = 4000;
const MAX_HEADLINE = 120;
const DIGITS = 10_000;

/** A link to a line, or a patch: the search is already done. */
const POINTER = /#L\d|\ndiff --git |\n@@ |\n--- a\//;

const setOf = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));
/** Words of things that act on each other. */
const INTERPLAY = setOf(`nested combined multiple inherited inheritance ordering order different both between two cases
  behavior behaviour result results generate generated depend depends across each same related after another complex still
  correctly properly`);
/** Words of a change in one place. */
const ONE_PLACE =
  setOf(`missing typo message default argument parameter option pass none empty instead simple simply just
  easy trivial line replace change changing fix fixes patch remove removing forgot check suggest solution pr`);

/** What tells a longer job from a shorter one of the same tier. */
export function effortSigns(ask: string, { prose, words }: Reading): number[] {
  const distinct = [...new Set(words)];
  const among = (set: ReadonlySet<string>): number => distinct.filter((word) => set.has(word)).length;
  return [
    Math.log1p(Math.min(ask.length, MAX_LENGTH)),
    Math.log1p(prose.codeLines),
    Math.log1p(Math.min(prose.headline || ask.length, MAX_HEADLINE)),
    Number(POINTER.test(clip(ask, MAX_LENGTH))),
    Math.asinh(among(INTERPLAY) - among(ONE_PLACE)),
  ];
}

/** From 0 to 1. `weights` has one for each sign, and then the intercept. */
export function effortOf(signs: readonly number[], weights: readonly number[]): number {
  return 1 / (1 + Math.exp(-weights.reduce((sum, weight, index) => sum + weight * (signs[index] ?? 1), 0)));
}

/** Each tier has a fifth of the scale, and the effort places the ask within it. */
export function scoreOf(tier: Tier, effort: number): number {
  return Math.round(((tierRank(tier) + effort) / TIERS.length) * DIGITS) / DIGITS;
}
