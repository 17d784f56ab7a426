import { TIERS, type Tier, tierRank } from "../../chat/index.ts";
import type { Features } from "./features.ts";

/** For each feature, what it adds to each tier's log-odds. */
export type Weights = ReadonlyMap<string, readonly number[]>;

/** Weights are written as whole numbers of this unit. */
export const WEIGHT_UNIT = 0.02;

/** Below this chance of being right, the tier is worth a second opinion. */
const SURE = 0.55;
/** Where no concept was found, as in a language that the lexicon lacks, `standard` wins with this much of a chance. */
const PLAUSIBLE_WHEN_BLIND = 0.15;

/** What a mistake costs, where one tier too high costs 1. */
export interface Costs {
  /** The factor for a miss by two tiers or more. */
  readonly far: number;
  /** The factor for too low a tier: a poor answer costs the person more than a dear one. */
  readonly low: number;
}

/** Chosen by training on one author's prompts and testing on the other's; the benchmark shows the alternatives. */
export const COSTS: Costs = { far: 6, low: 1.5 };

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
function chancesOf(features: Features, weights: Weights): number[] {
  const sums = TIERS.map(() => 0);
  for (const [name, value] of features) {
    weights.get(name)?.forEach((weight, rank) => {
      sums[rank] = (sums[rank] ?? 0) + weight * value;
    });
  }
  return softmax(sums);
}

/** Turns log-odds into chances that add up to 1. */
export function softmax(sums: readonly number[]): number[] {
  const odds = sums.map(Math.exp);
  const total = odds.reduce((sum, each) => sum + each);
  return odds.map((each) => each / total);
}

/** Takes the tier whose mistakes cost least. */
export function decide(features: Features, weights: Weights, costs: Costs = COSTS): Verdict {
  const chances = chancesOf(features, weights);
  const chanceOf = (tier: Tier): number => chances[tierRank(tier)] ?? 0;
  const risk = (tier: Tier): number =>
    chances.reduce((sum, chance, rank) => sum + chance * costOfMiss(tierRank(tier), rank, costs), 0);
  const tier = TIERS.reduce((best, each) => (risk(each) < risk(best) ? each : best));
  const blind = features.get("shape.unknown") === 1;
  const leans = blind && chanceOf("standard") >= PLAUSIBLE_WHEN_BLIND;
  return { tier: leans ? "standard" : tier, unsure: blind || chanceOf(tier) < SURE };
}

function costOfMiss(chosen: number, right: number, { far, low }: Costs): number {
  if (chosen === right) return 0;
  return (Math.abs(chosen - right) > 1 ? far : 1) * (chosen < right ? low : 1);
}
