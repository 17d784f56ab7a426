import { TIERS, tierRank } from "../../src/chat/index.ts";
import { type Features, featuresOf } from "../../src/routing/analysis/features.ts";
import { read } from "../../src/routing/analysis/reading.ts";
import { chancesOf, type Weights } from "../../src/routing/analysis/tier-model.ts";
import type { Labelled } from "./prompts.ts";

const STEPS = 150;
const RATE = 0.5;
const PENALTY = 0.7;
/** A feature seen in fewer prompts than this would only memorise them. */
const LEAST_PROMPTS = 4;
/** Tiers are ordered and labellers disagree by one, so each neighbour gets this share of a label. */
const NEIGHBOUR_SHARE = 0.03;

export interface Example extends Labelled {
  readonly features: Features;
}

export function exampleOf(labelled: Labelled): Example {
  return { ...labelled, features: featuresOf(read(labelled.prompt)) };
}

/** Softmax regression with a ridge penalty, by full-batch AdaGrad. The same examples give the same weights. */
export function fitTiers(examples: readonly Example[]): Weights {
  const zeros = (): Map<string, number[]> => new Map(names.map((name) => [name, TIERS.map(() => 0)]));
  const names = commonFeatures(examples);
  const [weights, squares] = [zeros(), zeros()];
  for (let step = 0; step < STEPS; step++) {
    const slopes = zeros();
    for (const example of examples) addSlopes(slopes, example, weights);
    for (const [name, row] of weights) descend(row, slopes.get(name) ?? [], squares.get(name) ?? []);
  }
  return weights;
}

function commonFeatures(examples: readonly Example[]): string[] {
  const counts = new Map<string, number>();
  for (const { features } of examples) {
    for (const [name, value] of features) if (value !== 0) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return [...counts.keys()].filter((name) => (counts.get(name) ?? 0) >= LEAST_PROMPTS).sort();
}

function addSlopes(slopes: Map<string, number[]>, { features, tier }: Example, weights: Weights): void {
  const right = tierRank(tier);
  const shares = TIERS.map((_, rank): number => (Math.abs(rank - right) === 1 ? NEIGHBOUR_SHARE : 0));
  shares[right] = 1 - shares.reduce((sum, share) => sum + share);
  const errors = chancesOf(features, weights).map((chance, rank) => chance - (shares[rank] ?? 0));
  for (const [name, value] of features) {
    slopes.get(name)?.forEach((slope, rank, row) => {
      row[rank] = slope + value * (errors[rank] ?? 0);
    });
  }
}

function descend(row: number[], slopes: readonly number[], squares: number[]): void {
  row.forEach((weight, rank) => {
    const slope = (slopes[rank] ?? 0) + PENALTY * weight;
    const square = (squares[rank] ?? 0) + slope * slope;
    squares[rank] = square;
    row[rank] = weight - (RATE * slope) / Math.sqrt(square + 1);
  });
}
