import fc from "fast-check";
import { expect, test } from "vitest";
import { costOf, formatUsd, isFree, type Priceable, ratesOf } from "../../src/budget/index.ts";
import { quote } from "../../src/budget/quote.ts";
import { tariffOf } from "../../src/budget/rates.ts";
import { NO_USAGE } from "../../src/chat/index.ts";
import { LOCAL, PAID, request } from "./requests.ts";

const cloud = (id: string, provider?: string): Priceable => ({ ref: id, id, endpoint: { provider }, local: false });

test("each bucket is charged once, at its own rate, and reasoning is not charged again", () => {
  const price = { input: 2, output: 10, cache_read: 0.1, cache_write: 2.5, cache_write_1h: 4 };
  const usage = { input: 100, cacheRead: 905, cacheWrite: 10, cacheWriteLong: 1, output: 510, reasoning: 500 };
  expect(costOf(usage, ratesOf({ ...PAID, price }))).toBe(200 + 91 + 25 + 4 + 5100);
});

test("a configured price wins over the list", () => {
  const model = { ...cloud("claude-sonnet-4-5", "anthropic"), price: { input: 1, output: 2 } };
  expect(ratesOf(model, 500_000)).toMatchObject({ input: 1, cacheRead: 0.1, cacheWrite: 1.25, source: "configured" });
});

test("no cache discount is assumed for an unknown maker", () => {
  expect(ratesOf(PAID)).toMatchObject({ cacheRead: 2, cacheWrite: 2 });
});

test("a long prompt is priced at the long-context rate", () => {
  const model = cloud("claude-sonnet-4-5", "anthropic");
  expect(ratesOf(model, 200_000)).toMatchObject({ input: 3, output: 15, source: "listed" });
  expect(ratesOf(model, 200_001)).toMatchObject({ input: 6, output: 22.5, cacheWriteLong: 12 });
});

test.each([
  ["gemini-2.5-pro", "gemini", 1.25],
  ["gpt-5.4-mini", "a-gateway", 0.75],
  ["openai/gpt-6.2-sol", "openrouter", 2],
  ["claude-fable-5-2-20261101", undefined, 8],
])("%s at %s has a listed price", (id, provider, input) => {
  expect(ratesOf(cloud(id, provider))).toMatchObject({ input, source: "listed" });
});

test.each(["never-heard-of", "__proto__", ""])("the unpriced cloud model %j is dear, not free", (id) => {
  expect(isFree(cloud(id))).toBe(false);
  expect(ratesOf(cloud(id))).toMatchObject({ input: 15, output: 75, source: "assumed" });
});

test("local, unmetered and zero-priced models are free", () => {
  const models = [LOCAL, { ...PAID, unmetered: true }, { ...PAID, price: { input: 0, output: 0 } }];
  expect(models.map((model) => ratesOf(model).source)).toEqual(["free", "free", "free"]);
});

test("a hold covers any split of a prompt up to a tenth larger than its estimate", () => {
  const tariff = tariffOf(cloud("claude-sonnet-4-5", "anthropic"));
  const bucket = fc.constantFrom("input", "cacheRead", "cacheWrite", "cacheWriteLong");
  fc.assert(
    fc.property(fc.nat(400_000), fc.nat(64_000), bucket, (inputTokens, output, name) => {
      const actual = Math.floor(inputTokens * 1.1);
      const held = quote(request({ inputTokens, longCache: name === "cacheWriteLong" }), tariff).amount(output);
      expect(costOf({ ...NO_USAGE, [name]: actual, output }, tariff(actual))).toBeLessThanOrEqual(held);
    }),
  );
});

test.each([
  [0, "$0.00"],
  [3_000_000, "$3.00"],
  [1_234_567_890, "$1234.57"],
  [120_000, "$0.12"],
  [50_000, "$0.05"],
  [12_216, "$0.012"],
  [1, "$0.000001"],
  [-4200, "-$0.0042"],
])("%i micro-dollars read as %s", (micros, text) => {
  expect(formatUsd(micros)).toBe(text);
});
