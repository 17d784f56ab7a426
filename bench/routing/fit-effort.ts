import { effortOf } from "../../src/routing/analysis/score.ts";
import { mean } from "./measures.ts";

const STEPS = 60;
/** Strong, because the examples are few and the signs are weak. */
const PENALTY = 30;

export interface Timed {
  readonly signs: readonly number[];
  readonly slow: boolean;
}

/** Ridge logistic regression on standardised signs. Gives weights for the raw signs, and then the intercept. */
export function fitEffort(examples: readonly Timed[]): number[] {
  const scales = (examples[0]?.signs ?? []).map((_, index) => scaleOf(examples.map(({ signs }) => signs[index] ?? 0)));
  const standardised = examples.map(({ signs, slow }) => ({
    signs: scales.map(({ centre, spread }, index) => ((signs[index] ?? 0) - centre) / spread),
    slow,
  }));
  let weights = [...scales.map(() => 0), 0];
  for (let step = 0; step < STEPS; step++) weights = descend(weights, standardised);
  const raw = scales.map(({ spread }, index) => (weights[index] ?? 0) / spread);
  const shift = scales.reduce((sum, { centre }, index) => sum + centre * (raw[index] ?? 0), 0);
  return [...raw, (weights.at(-1) ?? 0) - shift];
}

function scaleOf(values: readonly number[]): { centre: number; spread: number } {
  const centre = mean(values);
  return { centre, spread: Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) || 1 };
}

function descend(weights: readonly number[], examples: readonly Timed[]): number[] {
  return weights.map((weight, index) => {
    const slope = mean(
      examples.map(({ signs, slow }) => (effortOf(signs, weights) - Number(slow)) * (signs[index] ?? 1)),
    );
    return weight - slope - (PENALTY * weight) / examples.length;
  });
}
