import { TIERS, tierRank } from "../../src/chat/index.ts";
import { type Features, featuresOf } from "../../src/routing/analysis/features.ts";
import { read } from "../../src/routing/analysis/reading.ts";
import { softmax, type Weights } from "../../src/routing/analysis/tier-model.ts";
import type { Labelled } from "./prompts.ts";
import { seededRandom } from "./random.ts";

const STEPS = 80;
const RATE = 0.5;
const PENALTY = 0.7;
/** Tiers are ordered, so a steady rise or fall across them is spared this share of the penalty. */
const TREND_RELIEF = 0.8;
const TREND = TIERS.map((_, rank) => (rank - 2) / Math.sqrt(10));
/** A feature seen in fewer prompts than this would only memorise them. */
const LEAST_PROMPTS = 3;
const GARBLED_COPIES = 3;
const GARBLED_SHARE = 0.3;

/** One feature's numbers, each by tier. */
interface Row {
  readonly weights: number[];
  readonly slopes: number[];
  readonly squares: number[];
}

interface Example {
  readonly terms: readonly { readonly row: Row; readonly value: number }[];
  readonly rank: number;
}

/** Softmax regression with a ridge penalty, by full-batch AdaGrad. The same prompts give the same weights. */
export function fitTiers(prompts: readonly Labelled[]): Weights {
  const zeros = (): number[] => TIERS.map(() => 0);
  const names = commonFeatures(prompts.map(({ prompt }) => featuresOf(read(prompt))));
  const rows = new Map(names.map((name) => [name, { weights: zeros(), slopes: zeros(), squares: zeros() }]));
  const examples = [...prompts, ...garbled(prompts)].map((each) => exampleOf(each, rows));
  for (let step = 0; step < STEPS; step++) {
    for (const example of examples) addSlopes(example);
    for (const row of rows.values()) descend(row);
  }
  return new Map([...rows].map(([name, { weights }]) => [name, weights]));
}

/**
 * The lexicon knows the words of the training prompts better than it knows a stranger's. Copies in which some words
 * cannot be recognised teach the model to use weaker signs too, and to doubt when the strong ones are missing.
 */
function garbled(prompts: readonly Labelled[]): Labelled[] {
  const random = seededRandom();
  const garble = (word: string): string => (random() < GARBLED_SHARE ? `zq${word.slice(2)}` : word);
  return Array.from({ length: GARBLED_COPIES }, () => prompts)
    .flat()
    .map(({ prompt, tier }) => ({ prompt: prompt.replace(/\p{L}{4,}/gu, garble), tier }));
}

function commonFeatures(all: readonly Features[]): string[] {
  const counts = new Map<string, number>();
  for (const features of all) {
    for (const [name, value] of features) if (value !== 0) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return [...counts.keys()].filter((name) => (counts.get(name) ?? 0) >= LEAST_PROMPTS).sort();
}

function exampleOf({ prompt, tier }: Labelled, rows: ReadonlyMap<string, Row>): Example {
  const terms = [...featuresOf(read(prompt))].flatMap(([name, value]) => {
    const row = rows.get(name);
    return row && value !== 0 ? [{ row, value }] : [];
  });
  return { terms, rank: tierRank(tier) };
}

function addSlopes({ terms, rank: right }: Example): void {
  const sums = TIERS.map((_, rank) => terms.reduce((sum, { row, value }) => sum + value * (row.weights[rank] ?? 0), 0));
  softmax(sums).forEach((chance, rank) => {
    const error = (chance - Number(rank === right)) / (1 + GARBLED_COPIES);
    for (const { row, value } of terms) row.slopes[rank] = (row.slopes[rank] ?? 0) + value * error;
  });
}

function descend({ weights, slopes, squares }: Row): void {
  const trend = weights.reduce((sum, weight, rank) => sum + weight * (TREND[rank] ?? 0), 0);
  weights.forEach((weight, rank) => {
    const slope = (slopes[rank] ?? 0) + PENALTY * (weight - TREND_RELIEF * trend * (TREND[rank] ?? 0));
    const square = (squares[rank] ?? 0) + slope * slope;
    squares[rank] = square;
    weights[rank] = weight - (RATE * slope) / Math.sqrt(square + 1);
  });
  slopes.fill(0);
}
