import { TIERS, type Tier } from "../../src/chat/index.ts";
import { featuresOf } from "../../src/routing/analysis/features.ts";
import { read } from "../../src/routing/analysis/reading.ts";
import { COSTS, type Costs, decide } from "../../src/routing/analysis/tier-model.ts";
import { analyse } from "../../src/routing/index.ts";
import { fitTiers } from "./fit-tiers.ts";
import { agreement } from "./measures.ts";
import { type Author, type Labelled, labelled } from "./prompts.ts";
import { requestOf } from "./request.ts";

const RIVAL_COSTS: readonly Costs[] = [{ far: 1, low: 1 }, { far: 3, low: 1.25 }, COSTS, { far: 16, low: 2 }];

/** Compares the shipped tiers with the labels of prompts that were not trained on. */
export function reportHeldOut(author: Author): void {
  const set = labelled("held-out", [author]);
  const rated = (prompt: string): { tier: Tier; unsure: boolean } => analyse(requestOf(prompt));
  const tierOf = (prompt: string): Tier => rated(prompt).tier;
  const where = (unsure: boolean): Labelled[] => set.filter(({ prompt }) => rated(prompt).unsure === unsure);
  console.log(`\nThe ${author} author's held-out prompts (targets: 60% exact, 92% within one)`);
  console.table({
    "always standard": row(set, () => "standard"),
    "prompt length": row(set, lengthRule(labelled("training"))),
    analysis: row(set, tierOf),
    "analysis, where sure": row(where(false), tierOf),
    "analysis, where unsure": row(where(true), tierOf),
  });
}

/** Shows what the costs of mistakes trade, on prompts by someone whose wording the weights have not met. */
export function reportAcross(trainer: Author, tester: Author): void {
  const weights = fitTiers(labelled("training", [trainer]));
  const set = labelled("training", [tester]);
  const rows = RIVAL_COSTS.map((costs) => [
    `far miss ×${costs.far}, too low ×${costs.low}${costs === COSTS ? " (in use)" : ""}`,
    row(set, (prompt) => decide(featuresOf(read(prompt)), weights, costs).tier),
  ]);
  console.log(`\nTrained on the ${trainer} author, tested on the ${tester} (the lexicon has seen both)`);
  console.table(Object.fromEntries(rows));
}

/** Longer is harder, with each tier given the share of the prompts that it has in training. */
function lengthRule(training: readonly Labelled[]): (prompt: string) => Tier {
  const lengths = training.map(({ prompt }) => prompt.length).sort((a, b) => a - b);
  const shortest = (tier: Tier): number => lengths[training.findIndex((each) => each.tier === tier)] ?? 0;
  return (prompt) => TIERS.findLast((tier) => prompt.length >= shortest(tier)) ?? "trivial";
}

function row(set: readonly Labelled[], answer: (prompt: string) => Tier): object {
  const { exact, withinOne, farTooLow } = agreement(set.map(({ prompt, tier }) => [tier, answer(prompt)]));
  return {
    prompts: set.length,
    "exact %": percent(exact),
    "within one %": percent(withinOne),
    "two or more too low %": percent(farTooLow),
  };
}

function percent(share: number): number {
  return Math.round(share * 1000) / 10;
}
