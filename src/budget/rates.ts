import { reuse } from "../chat/index.ts";
import type { PriceConfig } from "../config/index.ts";
import { listedPrice } from "./price-list.ts";
import type { Priceable, Rates } from "./types.ts";

/** A model's rates by the size of the prompt. */
export type Tariff = (promptTokens: number) => Rates;

const FREE: Rates = { input: 0, output: 0, cacheRead: 0, cacheWrite: 0, cacheWriteLong: 0, source: "free" };
/** Above nearly every model on sale, so that a cap trips early rather than late. */
const ASSUMED: PriceConfig = { input: 15, output: 75 };
/** Some list prices depend on the date or the time of day. */
const REPRICE_MS = 15 * 60_000;

/** Local, paid for some other way, or priced at nothing. A cloud model with no known price is not free. */
export function isFree({ local, unmetered, price }: Priceable): boolean {
  if (local || unmetered) return true;
  return price !== undefined && Object.values(price).every((rate) => !rate);
}

/** The rates for a prompt of this size: as configured, else as listed, else assumed to be high. */
export function ratesOf(model: Priceable, promptTokens = 0): Rates {
  return tariffOf(model)(promptTokens);
}

/** The tariff in force now. It does not change afterwards, so a call is charged by the one that it was held by. */
export function tariffOf(model: Priceable): Tariff {
  return tariffs(model, Math.floor(Date.now() / REPRICE_MS));
}

const tariffs = reuse((model: Priceable, _period: number): Tariff => {
  if (isFree(model)) return () => FREE;
  const listed = model.price ? undefined : listedPrice(model);
  const base = complete(model, model.price ?? ASSUMED, model.price ? "configured" : "assumed");
  if (!listed) return () => base;
  const steps = listed.map(({ above, price }) => ({ above, rates: complete(model, price, "listed") }));
  return (tokens) => steps.findLast(({ above }) => above === 0 || tokens > above)?.rates ?? base;
});

/** Anthropic's cache prices are known multiples of the input price. Elsewhere no discount is assumed. */
function complete(model: Priceable, price: PriceConfig, source: Rates["source"]): Rates {
  const anthropic = model.protocol === "anthropic" || model.id.includes("claude");
  const cacheWrite = price.cache_write ?? price.input * (anthropic ? 1.25 : 1);
  return {
    input: price.input,
    output: price.output,
    cacheRead: price.cache_read ?? price.input / (anthropic ? 10 : 1),
    cacheWrite,
    cacheWriteLong: price.cache_write_1h ?? Math.max(cacheWrite, price.input * (anthropic ? 2 : 1)),
    source,
  };
}
