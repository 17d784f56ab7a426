import { TIERS, type Tier } from "../../src/chat/index.ts";
import { decide, type Verdict } from "../../src/routing/analysis/tier-model.ts";
import { analyse } from "../../src/routing/index.ts";
import { type Example, exampleOf, fitTiers } from "./fit-tiers.ts";
import { agreement, crossValidate } from "./measures.ts";
import { type Labelled, labelled } from "./prompts.ts";
import { requestOf } from "./request.ts";

/** Compares tiers with our own labels. */
export function reportEveryday(): void {
  const training = labelled("training");
  const heldOut = labelled("held-out");
  const examples = training.map(exampleOf);
  const wordsOnly = examples.map((example) => ({
    ...example,
    features: new Map([...example.features].filter(([name]) => name.startsWith("_") || name === "shape.bias")),
  }));
  const byLength = lengthRule(training);
  report("Held-out prompts (targets: 60% exact, 92% within one)", heldOut, byLength, {
    analysis: heldOut.map(({ prompt }) => analyse(requestOf(prompt))),
  });
  report("Training prompts, ten-fold cross-validation", training, byLength, {
    analysis: crossValidate(examples, fitted),
    "single words only": crossValidate(wordsOnly, fitted),
  });
}

function fitted(training: Example[]): (example: Example) => Verdict {
  const weights = fitTiers(training);
  return ({ features }) => decide(features, weights);
}

/** Longer is harder, with each tier given the share of the prompts that it has in training. */
function lengthRule(training: readonly Labelled[]): (prompt: string) => Tier {
  const lengths = training.map(({ prompt }) => prompt.length).sort((a, b) => a - b);
  const shortest = (tier: Tier): number => lengths[training.findIndex((each) => each.tier === tier)] ?? 0;
  return (prompt) => TIERS.findLast((tier) => prompt.length >= shortest(tier)) ?? "trivial";
}

function report(
  title: string,
  set: readonly Labelled[],
  byLength: (prompt: string) => Tier,
  models: { readonly analysis: Verdict[] } & Record<string, Verdict[]>,
): void {
  const row = (answer: (each: Labelled, index: number) => Tier | undefined): object => {
    const pairs = set.flatMap((each, index) => {
      const tier = answer(each, index);
      return tier ? [[each.tier, tier] as const] : [];
    });
    const { exact, withinOne } = agreement(pairs);
    return { prompts: pairs.length, "exact %": percent(exact), "within one %": percent(withinOne) };
  };
  const where = (unsure: boolean): object =>
    row((_, index) => (models.analysis[index]?.unsure === unsure ? models.analysis[index].tier : undefined));
  console.log(`\n${title}`);
  console.table({
    "always standard": row(() => "standard"),
    "prompt length": row(({ prompt }) => byLength(prompt)),
    ...Object.fromEntries(Object.entries(models).map(([name, all]) => [name, row((_, index) => all[index]?.tier)])),
    "analysis, where sure": where(false),
    "analysis, where unsure": where(true),
  });
}

function percent(share: number): number {
  return Math.round(share * 1000) / 10;
}
