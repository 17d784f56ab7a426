import { type Tier, tierRank } from "../chat/index.ts";
import type { Turn } from "../context/index.ts";
import type { Standing } from "../endpoints/index.ts";
import { expectedCost, isWarm } from "./fit.ts";
import type { Selection } from "./selector.ts";
import type { Candidate, Task } from "./types.ts";

/** A move to a cheaper model must repay the lost cache within this many calls. */
const CALLS_TO_REPAY = 3;

/** A model that could serve, before its place is known. */
export interface Option extends Omit<Candidate, "reason"> {
  readonly standing: Standing;
}

export interface OrderInput {
  readonly task: Task;
  readonly selection: Selection;
  readonly primary?: string;
  readonly previous?: Turn;
}

/** Lower goes first. */
type Criterion = (option: Option) => number;

const byPriority: Criterion = ({ standing }) => standing.priority;
const byCost: Criterion = ({ expectedMicros }) => expectedMicros;
const byTier: Criterion = ({ model }) => tierRank(model.tier);
/** A model that has not served yet counts as instant, so that it gets measured. */
const bySpeed: Criterion = ({ standing }) =>
  (standing.firstContentMs ?? 0) + (standing.tokensPerSecond ? 200_000 / standing.tokensPerSecond : 0);

const ORDERS: Readonly<
  Record<Selection["order"], { readonly criteria: readonly Criterion[]; readonly reason: string }>
> = {
  priority: { criteria: [byPriority, byCost], reason: "by priority, then cost" },
  cheapest: { criteria: [byCost, byPriority], reason: "by cost" },
  fastest: { criteria: [bySpeed, byPriority], reason: "by speed" },
  strongest: {
    criteria: [
      (option) => -byTier(option),
      ({ model }) => Number(model.local),
      byPriority,
      (option) => -byCost(option),
    ],
    reason: "by strength",
  },
  listed: { criteria: [], reason: "by its place in the alias" },
};

/** The order in which to try the options, each with the reason for its place. */
export function order(options: readonly Option[], input: OrderInput): Candidate[] {
  const criteria = criteriaFor(input);
  const ranked = drawByWeight(options, input)
    .map((option) => ({ option, ranks: criteria.map((criterion) => criterion(option)) }))
    .sort((a, b) => a.ranks.reduce((lead, rank, index) => lead || rank - (b.ranks[index] ?? 0), 0))
    .map(({ option }) => option);
  const kept = keptModel(ranked, input);
  const others = ranked.filter((option) => option !== kept?.option);
  const placed = others.map((option) => ({ ...option, reason: reasonFor(option, input) }));
  return kept ? [{ ...kept.option, reason: kept.reason }, ...placed] : placed;
}

function wantedTier({ task, selection }: OrderInput): Tier {
  return selection.tier ?? task.tier;
}

function shortfall(option: Option, input: OrderInput): number {
  return Math.max(0, tierRank(wantedTier(input)) - byTier(option));
}

function criteriaFor(input: OrderInput): Criterion[] {
  const { task, selection, primary, previous } = input;
  const fitness: Criterion[] = [
    ({ standing }) => Number(Boolean(standing.obstacle)),
    ({ model }) => Number(model.ref === task.escalatedFrom),
  ];
  if (selection.order === "listed") return fitness;
  return [
    ...fitness,
    ({ model }) => task.wishes.filter((wish) => !model.capabilities.has(wish)).length,
    (option) => shortfall(option, input),
    ({ model }) => Number(model.endpoint.name !== primary),
    ...ORDERS[selection.order].criteria,
    ({ model }) => Number(!isWarm(model, previous)),
    ({ standing }) => Number(!standing.loaded),
    ({ standing }) => Number(standing.busy),
    byTier,
  ];
}

/** Sorting is stable, so this order decides among equals: the configured one, or a weighted draw. */
function drawByWeight(options: readonly Option[], { selection }: OrderInput): readonly Option[] {
  const weights = new Set(options.map(({ model }) => model.endpoint.weight));
  if (weights.size < 2 || selection.order === "listed") return options;
  const draws = new Map(options.map(({ model }) => [model.endpoint, -Math.log(Math.random()) / model.endpoint.weight]));
  const draw = ({ model }: Option): number => draws.get(model.endpoint) ?? 0;
  return options.toSorted((a, b) => draw(a) - draw(b));
}

/** The conversation's model, when it should go ahead of the best one. */
function keptModel(ranked: readonly Option[], input: OrderInput): { option: Option; reason: string } | undefined {
  const { task, selection, previous } = input;
  const [best] = ranked;
  const option = ranked.find(({ model }) => model.ref === previous?.model);
  if (!best || !option || option.standing.obstacle || task.escalatedFrom) return undefined;
  if (shortfall(option, input) > shortfall(best, input)) return undefined;
  const sameTask = task.inToolLoop && task.tier === previous?.tier;
  if (sameTask) return { option, reason: "a tool loop stays on its model" };

  const movesDown = selection.tier === undefined && byTier(best) < byTier(option);
  const cost = ({ model, inputTokens }: Option): number => expectedCost(model, inputTokens, previous, CALLS_TO_REPAY);
  if (!movesDown || !isWarm(option.model, previous) || cost(best) < cost(option)) return undefined;
  return { option, reason: `moving to ${best.model.ref} would not repay the lost prompt cache` };
}

function reasonFor(option: Option, input: OrderInput): string {
  const { model, standing } = option;
  if (standing.obstacle) return `a last resort: ${standing.obstacle.reason}`;
  if (shortfall(option, input) > 0) {
    return `the best model left, though its tier ${model.tier} is below ${wantedTier(input)}`;
  }
  if (model.endpoint.name === input.primary) return "at the primary endpoint";
  return `${model.local ? "local, " : ""}chosen ${ORDERS[input.selection.order].reason}`;
}
