import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { configOf } from "../store/fixtures.ts";
import { budgetOf, PATIENT, setClock } from "./fixtures.ts";
import { COST_USD, HELD_USD, LOCAL, PAID, purpose, request, result } from "./requests.ts";

const capped = (budget: object) => configOf({ budget: { time_zone: "UTC", ...budget } });
const refused = (message: RegExp) => ({ kind: "budget", message: expect.stringMatching(message) });
const LARGE = { outputTokens: 32_000, leastOutputTokens: 1024 };

test("money is held first, then charged once at what was used", async () => {
  const { budget, daily } = await budgetOf(capped({}));
  const hold = await budget.hold(request());
  expect(await daily()).toMatchObject({ limit_usd: 3, spent_usd: 0, held_usd: HELD_USD });
  await Promise.all([hold.settle(result({ output: 100 })), hold.settle(result())]);
  expect(await daily()).toMatchObject({ spent_usd: 0.003, held_usd: 0 });
  expect(budget.ledger.recent(10)).toHaveLength(1);
});

test("of 200 requests at once, a cap with room for ten lets ten through", async () => {
  const { spend, daily } = await budgetOf(capped({ daily_usd: COST_USD * 10.1 }), PATIENT);
  const answers = await Promise.allSettled(Array.from({ length: 200 }, () => spend()));
  expect(answers.filter(({ status }) => status === "fulfilled")).toHaveLength(10);
  expect(await daily()).toMatchObject({ spent_usd: 0.12, held_usd: 0 });
});

test("a hold is no larger than the bill where nothing is estimated", async () => {
  const { budget } = await budgetOf(capped({ daily_usd: 0.1 }));
  const model = { ...PAID, price: { input: 0, output: 10 } };
  const answers = await Promise.allSettled(Array.from({ length: 20 }, () => budget.hold(request({ model }))));
  expect(answers.filter(({ status }) => status === "fulfilled")).toHaveLength(10);
});

test("a request waits for the holds in its way, and keeps its whole output cap", async () => {
  const { budget } = await budgetOf(capped({ daily_usd: 0.4 }), PATIENT);
  const first = await budget.hold(request(LARGE));
  const second = budget.hold(request(LARGE));
  await sleep(10);
  await first.settle(result());
  expect((await second).outputTokens).toBe(32_000);
});

test("a client that leaves stops the wait and holds nothing", async () => {
  const { budget, daily } = await budgetOf(capped({ daily_usd: 0.02 }), PATIENT);
  await budget.hold(request());
  await expect(budget.hold(request({ signal: AbortSignal.timeout(10) }))).rejects.toMatchObject({ kind: "cancelled" });
  expect((await daily()).held_usd).toBe(HELD_USD);
});

test("the output cap is lowered to what the rest of the budget pays for", async () => {
  const { budget } = await budgetOf(capped({ daily_usd: 0.05 }), PATIENT);
  expect((await budget.hold(request(LARGE))).outputTokens).toBe(4778);
});

test("agents that each ask for a huge output do not shut one another out", async () => {
  const { budget, daily } = await budgetOf(capped({ daily_usd: 1 }));
  const caps = [];
  for (let agent = 0; agent < 5; agent++)
    caps.push((await budget.hold(request({ ...LARGE, outputTokens: 64_000 }))).outputTokens);
  expect(caps[0]).toBe(64_000);
  expect(Math.min(...caps)).toBeGreaterThan(1024);
  expect((await daily()).held_usd).toBeLessThanOrEqual(1);
});

test("a refusal names the amount, the reset and the cure, and free models go on", async () => {
  const { budget, spend } = await budgetOf(capped({ daily_usd: 0.02 }));
  const hold = await budget.hold(request());
  await expect(spend()).rejects.toMatchObject(refused(/\$0.012 is held for requests in flight.*Try again/));
  await hold.settle(result());
  await expect(spend()).rejects.toThrow(
    'Daily budget of $0.02 has $0.008 left, and this request needs $0.012 (resets 00:00 UTC). Use model "local", or raise budget.daily_usd.',
  );
  await spend({ model: LOCAL });
  expect(budget.ledger.recent(1)).toMatchObject([{ model: LOCAL.ref, cost_usd: 0, local: true }]);
});

test("a cap of nothing refuses even the smallest paid request", async () => {
  const { spend } = await budgetOf(capped({ monthly_usd: 0 }));
  const tiny = { inputTokens: 0, outputTokens: 0, model: { ...PAID, price: { input: 0.001, output: 0 } } };
  await expect(spend(tiny)).rejects.toMatchObject(refused(/^Monthly budget of \$0.00 is spent \(resets 1 \w+/));
});

test("a key's own cap stops that key only, and is the one that it is shown", async () => {
  const { budget, spend } = await budgetOf(capped({}));
  const spender = { name: "ci", dailyUsd: 0.02 };
  await spend({ purpose: purpose({ spender }) });
  await expect(spend({ purpose: purpose({ spender }) })).rejects.toMatchObject(refused(/\$0.02 for key "ci"/));
  await spend();
  expect(await budget.status(spender)).toMatchObject({
    daily: { limit_usd: 0.02, spent_usd: COST_USD },
    monthly: { limit_usd: 60, spent_usd: 2 * COST_USD },
  });
});

test("the cap on a request counts its earlier attempts, and the lower of two caps applies", async () => {
  const { budget } = await budgetOf(capped({ request_usd: 0.05 }));
  expect((await budget.hold(request({ ...LARGE, spentOnRequest: 20_000 }))).outputTokens).toBe(2778);
  await expect(budget.hold(request({ spentOnRequest: 45_000 }))).rejects.toThrow(/raise budget.request_usd/);
  const strict = purpose({ spender: { name: "ci", requestUsd: 0.01 } });
  await expect(budget.hold(request({ purpose: strict }))).rejects.toThrow(/Per-request budget of \$0.01 for key/);
});

test("a cap on conversations, set later, stops the runaway one only", async () => {
  const { budget, spend } = await budgetOf(capped({}));
  const loop = { purpose: purpose({ conversation: "loop" }) };
  await spend(loop);
  budget.reconfigure(capped({ conversation_usd: 0.02 }));
  await expect(spend(loop)).rejects.toMatchObject(refused(/Start a new conversation.*budget.conversation_usd/));
  await expect(spend({ purpose: purpose({ conversation: "other" }) })).resolves.toBeUndefined();
});

test("the day turns in the configured zone, and a call is charged to the day that it began in", async () => {
  setClock("2027-03-27T22:59:00Z");
  const { budget, spend } = await budgetOf(capped({ daily_usd: 0.02, time_zone: "Europe/Warsaw" }));
  const late = await budget.hold(request());
  setClock("2027-03-27T23:00:00Z");
  await late.settle(result());
  await spend();
  expect(await budget.status()).toMatchObject({
    // The clocks go forward that night, so the day has 23 hours.
    daily: { spent_usd: COST_USD, resets_at: "2027-03-28T22:00:00.000Z" },
    monthly: { spent_usd: 2 * COST_USD, resets_at: "2027-03-31T22:00:00.000Z" },
  });
});

test("passing 80% is logged once and shown until the day turns", async () => {
  setClock("2027-01-10T12:00:00Z");
  const { budget, spend, warnings } = await budgetOf(capped({ daily_usd: 0.1 }));
  for (let call = 0; call < 6; call++) await spend();
  expect(budget.warning()).toBeUndefined();
  await spend();
  await spend();
  expect(warnings).toEqual(["Daily budget of $0.10 is 84% spent (resets 00:00 UTC)."]);
  expect(budget.warning()).toMatch(/96% spent/);
  setClock("2027-01-11T00:00:00Z");
  expect(budget.warning()).toBeUndefined();
});

test("an unpriced model is charged dearly, with one warning", async () => {
  const { spend, daily, warnings } = await budgetOf(capped({}));
  const model = { ...PAID, price: undefined };
  await spend({ model });
  await spend({ model });
  expect((await daily()).spent_usd).toBe(0.18);
  expect(warnings).toEqual([expect.stringContaining("No price is known for cloud/m")]);
});

test("nonsense usage from an upstream refunds nothing and spoils no total", async () => {
  const { spend, daily } = await budgetOf(capped({}));
  await spend({}, result({ input: -1e6, cacheRead: Number.NaN, output: 10.4 }));
  expect(await daily()).toMatchObject({ spent_usd: 0.0001, held_usd: 0 });
});
