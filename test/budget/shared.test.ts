import { cpSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { configOf, ownRedis } from "../store/fixtures.ts";
import { skipRedis, type TestRedis } from "../support/redis.ts";
import { budgetOf, spenderProcess } from "./fixtures.ts";
import { COST_USD, HELD_USD, LOCAL, purpose, request, result } from "./requests.ts";

const PATIENTLY = { timeout: 15_000 };

/** A proxy with a data folder of its own, under a cap with room for ten holds. */
const sharing = ({ url }: TestRedis, when_down = "refuse") =>
  configOf({ budget: { daily_usd: HELD_USD * 10 }, redis: { url, shared: true, when_down } });
const balance = (spent: number, held: number) => ({
  spent_usd: expect.closeTo(spent, 9),
  held_usd: expect.closeTo(held, 9),
});

async function leases(redis: TestRedis): Promise<string[]> {
  return (await redis.command("KEYS", "deltaproxy:budget:lease:*")) as string[];
}

describe.skipIf(skipRedis)("a budget shared through Redis", () => {
  test("lets ten of 200 through across two processes", async () => {
    const redis = await ownRedis();
    const proxies = await Promise.all([spenderProcess(sharing(redis)), spenderProcess(sharing(redis))]);
    const [first = 0, second = 0] = await Promise.all(proxies.map((proxy) => proxy.ask(100, 100)));
    expect(first + second).toBe(10);
    expect(await (await budgetOf(sharing(redis))).daily()).toMatchObject(balance(10 * COST_USD, 0));
  });

  test("applies a key's cap across proxies", async () => {
    const redis = await ownRedis();
    const [one, two] = [await budgetOf(sharing(redis)), await budgetOf(sharing(redis))];
    const byKey = { purpose: purpose({ spender: { name: 'ci:"ż"', dailyUsd: 0.02 } }) };
    await one.spend(byKey);
    await expect(two.spend(byKey)).rejects.toMatchObject({ kind: "budget" });
  });

  test("turns a dead proxy's holds into charges, once, even when it comes back", async () => {
    const redis = await ownRedis();
    const config = sharing(redis);
    const doomed = await spenderProcess(config);
    await doomed.ask(3, 1);
    await doomed.killNine();
    const [lease = ""] = await leases(redis);
    const { daily } = await budgetOf(sharing(redis));
    expect(await daily()).toMatchObject(balance(COST_USD, 2 * HELD_USD));

    expect(await redis.command("PEXPIRE", lease, 1, "XX")).toBe(1);
    await expect.poll(daily, PATIENTLY).toMatchObject(balance(COST_USD + 2 * HELD_USD, 0));
    const reborn = await budgetOf(config);
    expect(reborn.budget.ledger.totals().estimated).toBe(2);
    expect(await daily()).toMatchObject(balance(COST_USD + 2 * HELD_USD, 0));
  });

  test("renews a living proxy's holds, and charges them at their real cost", async () => {
    const redis = await ownRedis();
    const { budget, daily } = await budgetOf(sharing(redis));
    const hold = await budget.hold(request());
    await redis.command("DEL", ...(await leases(redis)));
    await expect.poll(() => leases(redis), PATIENTLY).toHaveLength(1);
    expect(await daily()).toMatchObject(balance(0, HELD_USD));
    await hold.settle(result());
    expect(await daily()).toMatchObject(balance(COST_USD, 0));
  });

  test.each(["stop", "freeze"] as const)("after a %s refuses paid requests and loses no charge", async (outage) => {
    const redis = await ownRedis();
    const { budget, spend, daily, state } = await budgetOf(sharing(redis));
    const hold = await budget.hold(request());
    await redis[outage]();
    await Promise.all([hold.settle(result()), expect(spend()).rejects.toThrow(/Redis at .*redis.when_down/)]);
    await spend({ model: LOCAL });
    await (outage === "stop" ? redis.restart() : redis.thaw());
    await expect.poll(() => state.health().redis?.ok, PATIENTLY).toBe(true);
    expect(await daily()).toMatchObject(balance(COST_USD, 0));
  });

  test("with when_down: allow, goes on within what was last known", async () => {
    const redis = await ownRedis();
    const other = await budgetOf(sharing(redis));
    for (let call = 0; call < 8; call++) await other.spend();
    const { spend } = await budgetOf(sharing(redis, "allow"));
    await redis.stop();
    await spend();
    await spend();
    await expect(spend()).rejects.toMatchObject({ kind: "budget" });
    await redis.restart();
    await expect.poll(other.daily, PATIENTLY).toMatchObject(balance(10 * COST_USD, 0));
  });

  test("grants nothing from an emptied Redis until the other proxies have restored their part", async () => {
    const redis = await ownRedis();
    const [one, two] = [await budgetOf(sharing(redis)), await budgetOf(sharing(redis))];
    for (let call = 0; call < 9; call++) await two.spend();
    const open = await two.budget.hold(request());
    await redis.command("FLUSHALL");
    await expect(one.spend()).rejects.toMatchObject({ kind: "budget" });
    await open.settle(result());
    expect(await one.daily()).toMatchObject(balance(10 * COST_USD, 0));
  });

  test("remembers what a proxy that is gone had spent", async () => {
    const redis = await ownRedis();
    const gone = await budgetOf(sharing(redis));
    await gone.spend();
    await gone.budget.close();
    const config = sharing(redis);
    await (await budgetOf(config)).budget.close();
    await redis.restart();
    expect(await (await budgetOf(config)).daily()).toMatchObject(balance(COST_USD, 0));
  });

  test("adds up two proxies whose data folders are copies", async () => {
    const redis = await ownRedis();
    const [original, copy] = [sharing(redis), sharing(redis)];
    const one = await budgetOf(original);
    cpSync(original.data_dir, copy.data_dir, { recursive: true });
    const two = await budgetOf(copy);
    await one.spend();
    await two.spend();
    expect(await one.daily()).toMatchObject(balance(2 * COST_USD, 0));
  });
});
