import { ratesOf } from "../budget/index.ts";
import { type Capability, TIERS, type Tier, tierRank } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import type { Model } from "../endpoints/index.ts";
import { aliasNames, select } from "./selector.ts";

/** A name that a client may ask for. For an alias, the most that any of its models offers, and the highest prices. */
export interface Listing {
  readonly id: string;
  readonly owned_by: string;
  readonly tier: Tier;
  readonly local: boolean;
  readonly context_window: number;
  readonly max_output_tokens: number;
  readonly capabilities: readonly Capability[];
  /** USD per million tokens. */
  readonly price: { input: number; output: number; cache_read: number; cache_write: number };
  /** No table knows this model, so its price is a high guess. */
  readonly price_assumed?: true;
  /** For an alias: the models that it may choose. */
  readonly models?: readonly string[];
}

/** `auto`, each alias and each model. */
export function listModels(models: readonly Model[], config: Config): Listing[] {
  const aliases = ["auto", ...aliasNames(config)].map((id) => {
    const members = select(id, models, config).models.filter((model) => model.capabilities.has("chat"));
    return { id, owned_by: "deltaproxy", ...describe(members), models: members.map((model) => model.ref) };
  });
  return [
    ...aliases,
    ...models.map((model) => ({ id: model.ref, owned_by: model.endpoint.name, ...describe([model]) })),
  ];
}

function describe(models: readonly Model[]): Omit<Listing, "id" | "owned_by" | "models"> {
  const most = (measure: (model: Model) => number): number => Math.max(0, ...models.map(measure));
  return {
    tier: TIERS[most((model) => tierRank(model.tier))] ?? "trivial",
    local: models.length > 0 && models.every((model) => model.local),
    context_window: most((model) => model.contextWindow),
    max_output_tokens: most((model) => model.maxOutputTokens),
    capabilities: [...new Set(models.flatMap((model) => [...model.capabilities]))],
    price: {
      input: most((model) => ratesOf(model).input),
      output: most((model) => ratesOf(model).output),
      cache_read: most((model) => ratesOf(model).cacheRead),
      cache_write: most((model) => ratesOf(model).cacheWrite),
    },
    ...(models.some((model) => ratesOf(model).source === "assumed") && { price_assumed: true }),
  };
}
