import fc from "fast-check";
import { expect, test } from "vitest";
import { DIMENSIONS } from "../../src/budget/index.ts";
import { NO_USAGE } from "../../src/chat/index.ts";
import { configOf } from "../store/fixtures.ts";
import { budgetOf, setClock } from "./fixtures.ts";
import { COST_USD, LOCAL, PAID, purpose, result } from "./requests.ts";

const roomy = () => budgetOf(configOf({ budget: { daily_usd: 1e6, monthly_usd: 1e6, time_zone: "UTC" } }));

test("a row tells who spent what, on what and why", async () => {
  const { budget, spend } = await roomy();
  const savings = { fold: { tokens: 500, micros: 1000 }, inject: { tokens: -100, micros: -200 } };
  const why = purpose({ traceId: "t1", conversation: "c1", tier: "complex", agent: "'); DROP TABLE attempts; --" });
  await spend({ purpose: why }, result({ cacheRead: 50 }, { savings, estimated: true, firstContentMs: 20 }));
  expect(budget.ledger.recent(5)).toMatchObject([
    {
      ...{ request_id: "r1", trace_id: "t1", key: "owner", agent: why.agent, conversation: "c1", tier: "complex" },
      ...{ reason: "asked for", model: PAID.ref, outcome: "ok", estimated: true, first_content_ms: 20, total_ms: 100 },
      ...{ cost_usd: 0.0121, tokens: { input: 1000, cache_read: 50 }, saved_tokens: 400, saved_usd: 0.0008 },
      savings: { fold: { tokens: 500, usd: 0.001 }, inject: { tokens: -100, usd: -0.0002 } },
    },
  ]);
});

test("totals count failed attempts in the cost, and cache hits but not the judge among the requests", async () => {
  const { budget, spend } = await roomy();
  await spend({}, result({}, { outcome: "timeout" }));
  await spend({ model: LOCAL });
  await spend({ model: LOCAL, purpose: purpose({ kind: "judge" }) });
  await budget.record(purpose(), PAID.ref, result(NO_USAGE, { savings: { cache: { tokens: 9, micros: 90 } } }));
  expect(budget.ledger.totals()).toMatchObject({
    ...{ requests: 2, attempts: 4, failures: 1, cost_usd: COST_USD, local_share: 0.5 },
    savings: { cache: { tokens: 9, usd: 0.00009 } },
  });
});

test("an empty ledger reports zeros", async () => {
  const { budget } = await roomy();
  expect(budget.ledger.totals()).toMatchObject({ requests: 0, local_share: 0, latency_ms: null });
  expect(budget.ledger.report({ by: "model", since: 0 })).toEqual([]);
});

test("latency percentiles are within three percent", async () => {
  const { budget, spend } = await roomy();
  for (let ms = 1; ms <= 1000; ms++) await spend({ model: LOCAL }, result({}, { totalMs: ms }));
  const { p50 = 0, p95 = 0, p99 = 0 } = budget.ledger.totals().latency_ms ?? {};
  expect(Math.max(...[p50 / 500, p95 / 950, p99 / 990].map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(0.03);
});

test("every report, from any moment, equals the sum of its rows", async () => {
  const { budget, spend } = await roomy();
  const start = Date.parse("2027-01-30T00:00:00Z");
  const hours = (count: number) => start + count * 3_600_000;
  for (let hour = 0; hour < 80; hour++) {
    setClock(new Date(hours(hour)).toISOString());
    const who = {
      agent: hour % 2 ? "pi" : "__proto__",
      conversation: `c${hour % 7}`,
      spender: { name: `k${hour % 3}` },
    };
    await spend({ purpose: purpose(who), model: hour % 5 ? PAID : LOCAL }, result({ output: hour }));
    if (hour % 9 === 0) budget.ledger.tend();
  }
  const rows = budget.ledger.recent(100);
  fc.assert(
    fc.property(fc.constantFrom(...DIMENSIONS), fc.integer({ min: -30, max: 110 }), (by, hour) => {
      const expected = new Map<unknown, number>();
      for (const row of rows.filter(({ at }) => at >= hours(hour))) {
        expected.set(row[by], (expected.get(row[by]) ?? 0) + row.tokens.output);
      }
      const report = budget.ledger.report({ by, since: hours(hour) });
      expect(new Map(report.map(({ name, tokens }) => [name, tokens.output]))).toEqual(expected);
    }),
  );
});

test("old rows go, and stay in the reports", async () => {
  setClock("2027-01-01T12:00:00Z");
  const { budget, spend } = await roomy();
  await spend();
  setClock("2027-06-01T12:00:00Z");
  await spend();
  while (budget.ledger.tend());
  expect(budget.ledger.recent(10).map(({ day }) => day)).toEqual(["2027-06-01"]);
  expect(budget.ledger.report({ by: "day" }).map(({ name }) => name)).toEqual(["2027-01-01", "2027-06-01"]);
  expect(budget.ledger.report({ by: "model" })).toMatchObject([{ requests: 2, cost_usd: 2 * COST_USD }]);
});

test("a clock that is set back loses no row", async () => {
  setClock("2027-01-02T12:00:00Z");
  const { budget, spend } = await roomy();
  await spend();
  budget.ledger.tend();
  setClock("2027-01-02T11:00:00Z");
  await spend();
  expect(budget.ledger.totals(Date.parse("2027-01-02T10:00:00Z")).requests).toBe(2);
});

test("a report that makes no sense is refused", async () => {
  const { budget } = await roomy();
  expect(() => budget.ledger.report({ by: "colour" as "day" })).toThrow(/day, model, key, agent, conversation/);
  expect(() => budget.ledger.totals(Number.NaN)).toThrow(/must be a time/);
});
