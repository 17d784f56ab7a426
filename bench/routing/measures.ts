import { type Tier, tierRank } from "../../src/chat/index.ts";
import { seededRandom } from "./random.ts";

const FOLDS = 10;
const RESAMPLES = 1000;

export type Scored = readonly [score: number, positive: boolean];

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The shares of exact answers, of those within one tier, and of those two or more tiers too low. */
export function agreement(pairs: readonly (readonly [label: Tier, answer: Tier])[]): {
  exact: number;
  withinOne: number;
  farTooLow: number;
} {
  const gaps = pairs.map(([label, answer]) => tierRank(answer) - tierRank(label));
  const share = (counts: (gap: number) => boolean): number => gaps.filter(counts).length / gaps.length;
  return {
    exact: share((gap) => gap === 0),
    withinOne: share((gap) => Math.abs(gap) <= 1),
    farTooLow: share((gap) => gap < -1),
  };
}

/** The chance that a positive scores above a negative; a tie counts half. */
export function auc(scored: readonly Scored[]): number {
  const negatives = scored.filter(([, positive]) => !positive).map(([score]) => score);
  const beaten = (score: number): number => mean(negatives.map((other) => (Math.sign(score - other) + 1) / 2));
  return mean(scored.filter(([, positive]) => positive).map(([score]) => beaten(score)));
}

/** The 95% bootstrap interval of the AUC, from a fixed seed. */
export function aucInterval(scored: readonly Scored[]): number[] {
  const random = seededRandom();
  const draw = (): Scored[] => scored.slice(Math.floor(random() * scored.length)).slice(0, 1);
  const values = Array.from({ length: RESAMPLES }, () => auc(scored.flatMap(draw))).sort((a, b) => a - b);
  return [0.025, 0.975].map((share) => values[Math.floor(share * RESAMPLES)] ?? Number.NaN);
}

/**
 * RouteLLM's average performance gap recovered: the share of the strong model's lead that is won by sending it the
 * highest scores, averaged over every share of calls. Chance gives 0.5.
 */
export function apgr(rows: readonly { score: number; gain: number }[]): number {
  const sentAt = (score: number): number => mean(rows.map((other) => (Math.sign(score - other.score) + 1) / 2));
  return mean(rows.map(({ score, gain }) => gain * sentAt(score))) / mean(rows.map(({ gain }) => gain));
}

/** Each example's answer from a model that was fitted without it, in the examples' order. */
export function crossValidate<Example, Answer>(
  examples: readonly Example[],
  fit: (training: Example[]) => (example: Example) => Answer,
): Answer[] {
  const models = Array.from({ length: FOLDS }, (_, fold) => fit(examples.filter((_, index) => index % FOLDS !== fold)));
  return examples.flatMap((example, index) => {
    const model = models[index % FOLDS];
    return model ? [model(example)] : [];
  });
}
