import { isFree } from "../budget/index.ts";
import { isTier, ProxyError, TIERS, type Tier } from "../chat/index.ts";
import { type Config, suggest } from "../config/index.ts";
import type { Model } from "../endpoints/index.ts";

/** The models that a name stands for, and how to order them. */
export interface Selection {
  readonly models: readonly Model[];
  /** `listed` keeps a chain's own order. */
  readonly order: Config["routing"]["strategy"] | "strongest" | "listed";
  /** In place of the task's tier. */
  readonly tier?: Tier;
}

type BuiltIn = (models: readonly Model[], order: Selection["order"]) => Selection;

const BUILT_IN = new Map<string, BuiltIn>([
  ["cheap", (models) => ({ models, order: "cheapest", tier: "trivial" })],
  ["balanced", (models, order) => ({ models, order, tier: "standard" })],
  ["premium", (models) => ({ models, order: "strongest", tier: "trivial" })],
  ["free", (models, order) => ({ models: models.filter(isFree), order })],
  ["local", (models, order) => ({ models: models.filter((model) => model.local), order })],
]);

export function aliasNames(config: Config): string[] {
  return [...new Set([...BUILT_IN.keys(), ...Object.keys(config.aliases)])];
}

export function isAlias(name: string, config: Config): boolean {
  return BUILT_IN.has(name) || Object.hasOwn(config.aliases, name);
}

/** The model with this `endpoint/model` name, else every model with this id. Ollama's `:latest` may be left out. */
export function namedModels(name: string, models: readonly Model[]): Model[] {
  const spellings = [name, `${name}:latest`, name.replace(/:latest$/, "")];
  const byRef = models.filter((model) => spellings.includes(model.ref));
  return byRef.length > 0 ? byRef : models.filter((model) => spellings.includes(model.id));
}

/** `Local` and `local:latest` (as Ollama's clients write it) must not fall through to `auto`, and so to the cloud. */
export function spelling(name: string, config: Config): string {
  const trimmed = name.trim().replace(/:latest$/, "");
  const known = (word: string): boolean => word === "auto" || isTier(word) || isAlias(word, config);
  return [trimmed, trimmed.toLowerCase()].find(known) ?? name;
}

/** Set when a name stands only for the user's machines, so that no call made for its request may leave: the reason. */
export function whyLocalOnly(name: string, models: readonly Model[], config: Config): string | undefined {
  if (name === "local") return "the request is for local";
  if (name === "auto") return undefined;
  const meant = Object.hasOwn(config.aliases, name) ? select(name, models, config).models : namedModels(name, models);
  return meant.length > 0 && meant.every((model) => model.local) ? "the request names only local models" : undefined;
}

export function select(name: string, models: readonly Model[], config: Config): Selection {
  const selection = lookUp(name, models, config, []);
  if (selection) return selection;
  if (config.routing.unknown_model === "auto") return { models, order: config.routing.strategy };
  const known = ["auto", ...aliasNames(config), ...TIERS, ...models.map((model) => model.ref)];
  throw new ProxyError("not_found", `There is no model "${name.slice(0, 200)}". ${suggest(name, known)}`, {
    param: "model",
  });
}

function lookUp(
  name: string,
  models: readonly Model[],
  config: Config,
  within: readonly string[],
): Selection | undefined {
  const { strategy } = config.routing;
  const chain = Object.hasOwn(config.aliases, name) && !within.includes(name) ? config.aliases[name] : undefined;
  if (chain) {
    const listed = chain.flatMap((entry) => lookUp(entry, models, config, [...within, name])?.models ?? []);
    return { models: [...new Set(listed)], order: "listed", tier: "trivial" };
  }
  if (name === "auto" || isTier(name)) return { models, order: strategy };
  const builtIn = BUILT_IN.get(name);
  if (builtIn) return builtIn(models, strategy);
  const named = namedModels(name, models);
  return named.length > 0 ? { models: named, order: strategy, tier: "trivial" } : undefined;
}
