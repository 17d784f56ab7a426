import { TIERS, type Tier, tierRank } from "../../chat/index.ts";
import type { Features } from "./features.ts";

/** For each feature, what it adds to each tier's log-odds. */
export type Weights = ReadonlyMap<string, readonly number[]>;

/** Weights are written as whole numbers of this unit. */
export const WEIGHT_UNIT = 0.02;

/** Below this chance of being right, the tier is worth a second opinion. */
const SURE = 0.55;
/** In doubt, `standard` wins if it has this much of a chance. */
const PLAUSIBLE = 0.45;
/** The same where no concept was found, as in a language that the lexicon lacks. */
const PLAUSIBLE_WHEN_BLIND = 0.25;
/** A miss by two tiers or more is this much worse than a miss by one. */
const FAR_MISS = 3;
/** A poor answer costs the person more than a dear one. */
const TOO_LOW = 1.25;

export interface Verdict {
  readonly tier: Tier;
  readonly unsure: boolean;
}

/** Reads `name:1,2,3,4,5` entries, parted by white space. */
export function parseWeights(written: string): Weights {
  const entries = written.trim().split(/\s+/);
  return new Map(
    entries.map((entry) => {
      const [name = "", ...numbers] = entry.split(/[:,]/);
      return [name, numbers.map((number) => Number(number) * WEIGHT_UNIT)];
    }),
  );
}

/** The chance of each tier. */
export function chancesOf(features: Features, weights: Weights): number[] {
  const sums = TIERS.map(() => 0);
  for (const [name, value] of features) {
    weights.get(name)?.forEach((weight, rank) => {
      sums[rank] = (sums[rank] ?? 0) + weight * value;
    });
  }
  const odds = sums.map(Math.exp);
  const total = odds.reduce((sum, each) => sum + each);
  return odds.map((each) => each / total);
}

/** Takes the tier whose mistakes cost least. */
export function decide(features: Features, weights: Weights): Verdict {
  const chances = chancesOf(features, weights);
  const chanceOf = (tier: Tier): number => chances[tierRank(tier)] ?? 0;
  const risk = (tier: Tier): number =>
    chances.reduce((sum, chance, rank) => sum + chance * costOfMiss(tierRank(tier), rank), 0);
  const tier = TIERS.reduce((best, each) => (risk(each) < risk(best) ? each : best));
  const blind = features.get("shape.unknown") === 1;
  const unsure = blind || chanceOf(tier) < SURE;
  const leans = unsure && chanceOf("standard") >= (blind ? PLAUSIBLE_WHEN_BLIND : PLAUSIBLE);
  return { tier: leans ? "standard" : tier, unsure };
}

function costOfMiss(chosen: number, right: number): number {
  if (chosen === right) return 0;
  return (Math.abs(chosen - right) > 1 ? FAR_MISS : 1) * (chosen < right ? TOO_LOW : 1);
}
