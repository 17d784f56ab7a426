import { createRequire } from "node:module";
import type * as GenaiPrices from "@pydantic/genai-prices";
import type { PriceConfig } from "../config/index.ts";
import type { Priceable } from "./types.ts";

/** A price that applies to the whole call once its prompt is longer than `above` tokens. */
export interface PriceStep {
  readonly above: number;
  readonly price: PriceConfig;
}

const flat = (input: number, output: number, cache_read: number): PriceStep[] => [
  { above: 0, price: { input, output, cache_read } },
];

const gpt = (input: number, output: number, cache_read: number): PriceStep[] => [
  { above: 0, price: { input, output, cache_read, cache_write: input * 1.25 } },
  {
    above: 272_000,
    price: { input: input * 2, output: output * 1.5, cache_read: cache_read * 2, cache_write: input * 2.5 },
  },
];

/** Models that are newer than the library's data, as pi-ai 1.10.0 priced them in December 2026. */
const NEWER_MODELS: ReadonlyMap<string, readonly PriceStep[]> = new Map([
  ["claude-fable-5-2", flat(8, 40, 0.2)],
  ["gpt-6.3-astra", gpt(8, 40, 0.4)],
  ["gpt-6.2-astra", gpt(8, 40, 0.4)],
  ["gpt-6.2-sol", gpt(2, 10, 0.1)],
  ["gpt-6.1-sol", gpt(2, 10, 0.1)],
  ["gpt-6.1-terra", gpt(1, 5, 0.05)],
  ["gemini-4-argon", flat(4, 20, 0.2)],
  ["gemini-4-carbon", flat(4, 20, 0.2)],
  ["gemini-4-neon", flat(3, 15, 0.15)],
  ["gemini-4-hydrogen", flat(1.5, 7.5, 0.075)],
]);

const SNAPSHOT_DATE = /-(\d{8}|\d{4}-\d\d-\d\d)$/;

/** The model's list price at this moment, shortest prompts first. Nothing is fetched. */
export function listedPrice({ id, endpoint }: Priceable): readonly PriceStep[] | undefined {
  const bareId = id.slice(id.lastIndexOf("/") + 1).replace(SNAPSHOT_DATE, "");
  return NEWER_MODELS.get(bareId) ?? libraryPrice(id, endpoint.provider);
}

function libraryPrice(id: string, provider: string | undefined): PriceStep[] | undefined {
  // Its data takes several megabytes, which a proxy with only local or priced models never needs.
  const library: typeof GenaiPrices = createRequire(import.meta.url)("@pydantic/genai-prices");
  // Behind a gateway that the library does not know, the maker's own price is the best guess.
  const providerId = provider ? library.findProvider({ providerId: provider })?.id : undefined;
  const prices = library.calcPrice({}, id, { providerId })?.model_price;
  if (!prices?.input_mtok) return undefined;
  const starts = Object.values(prices).flatMap((price) => (typeof price === "object" ? price.tiers : []));
  return [...new Set([0, ...starts.map(({ start }) => start)])]
    .sort((a, b) => a - b)
    .map((above) => ({ above, price: priceAbove(prices, above) }));
}

function priceAbove(prices: GenaiPrices.ModelPrice, tokens: number): PriceConfig {
  const rate = (name: string): number | undefined => {
    const price = prices[`${name}_mtok`];
    if (typeof price !== "object") return price;
    return price.tiers.findLast(({ start }) => start <= tokens)?.price ?? price.base;
  };
  return {
    input: rate("input") ?? 0,
    output: rate("output") ?? 0,
    cache_read: rate("cache_read"),
    cache_write: rate("cache_write"),
    cache_write_1h: rate("cache_write_1h"),
  };
}
