import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { configOf, fillDisk } from "../store/fixtures.ts";
import { budgetOf, spenderProcess } from "./fixtures.ts";
import { COST_USD, HELD_USD, LOCAL, purpose, request, result } from "./requests.ts";

const ROOM_FOR_TEN = { budget: { daily_usd: HELD_USD * 10 } };

test("after kill -9 what was settled stays, open holds are charged as estimates, and the cap holds", async () => {
  const config = configOf(ROOM_FOR_TEN);
  const doomed = await spenderProcess(config);
  expect(await doomed.ask(200, 6)).toBe(10);
  await doomed.killNine();

  const { budget, daily, spend } = await budgetOf(config);
  expect(await daily()).toMatchObject({ spent_usd: expect.closeTo(6 * COST_USD + 4 * HELD_USD, 9), held_usd: 0 });
  expect(budget.ledger.totals()).toMatchObject({ requests: 6, attempts: 10, estimated: 4 });
  expect(budget.ledger.recent(1)).toMatchObject([{ outcome: "abandoned", estimated: true, agent: "pi" }]);
  await expect(spend()).rejects.toMatchObject({ kind: "budget" });
  await budget.close();
  expect(readdirSync(config.data_dir).filter((name) => name.includes("lock"))).toEqual([]);
});

test("processes on one data folder share the cap, and charge only the holds of those that died", async () => {
  const config = configOf(ROOM_FOR_TEN);
  const [one, two] = await Promise.all([spenderProcess(config), spenderProcess(config)]);
  const [first, second] = await Promise.all([one.ask(100), two.ask(100)]);
  expect(first + second).toBe(10);

  const { daily } = await budgetOf(config);
  expect(await daily()).toMatchObject({ spent_usd: 0, held_usd: 0.12216 });
  const [busier, holds] = first > second ? [one, first] : [two, second];
  await busier.killNine();
  await expect.poll(async () => (await daily()).spent_usd, { timeout: 10_000 }).toBeCloseTo(holds * HELD_USD, 9);
  expect((await daily()).held_usd).toBeCloseTo((10 - holds) * HELD_USD, 9);
});

test("closing charges an open hold, and settling it afterwards adds nothing", async () => {
  const { budget, daily } = await budgetOf(configOf());
  const hold = await budget.hold(request());
  await budget.close();
  await hold.settle(result());
  expect(await daily()).toMatchObject({ spent_usd: HELD_USD, held_usd: 0 });
});

test("a full disk refuses paid requests, serves free ones, and loses no charge", async () => {
  const { budget, state, spend, daily } = await budgetOf(configOf());
  const wordy = purpose({ reason: "why ".repeat(100) });
  const holds = await Promise.all(Array.from({ length: 30 }, () => budget.hold(request())));
  const freeSpace = fillDisk(state.database);
  for (let call = 0; call < 100; call++) await spend({ model: LOCAL, purpose: wordy });
  for (const hold of holds) await hold.settle(result());
  await expect(spend()).rejects.toMatchObject({ kind: "unavailable", message: expect.stringMatching(/disk is full/) });
  expect(budget.ledger.totals().attempts).toBeGreaterThan(0);

  freeSpace();
  await spend();
  expect(await daily()).toMatchObject({ spent_usd: 0.372, held_usd: 0 });
  expect(budget.ledger.totals().attempts).toBe(131);
});

test("a damaged database refuses paid requests, serves free ones, and is not overwritten", async () => {
  const config = configOf();
  const file = join(config.data_dir, "deltaproxy.db");
  const garbage = "garbage ".repeat(1000);
  writeFileSync(file, garbage);
  const { budget, spend } = await budgetOf(config);
  await expect(spend()).rejects.toMatchObject({ kind: "unavailable", message: expect.stringMatching(/is damaged/) });
  await expect(spend({ model: LOCAL })).resolves.toBeUndefined();
  await budget.close();
  expect(readFileSync(file, "utf8")).toBe(garbage);
});
