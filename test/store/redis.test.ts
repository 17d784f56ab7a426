import { describe, expect, test } from "vitest";
import { skipRedis } from "../support/redis.ts";
import { configOf, ownRedis, stateOf } from "./fixtures.ts";

const sharedState = (url: string) => stateOf(configOf({ redis: { url, shared: true } }));
const PATIENTLY = { timeout: 15_000 };

test("sharing without a Redis to share through is refused", async () => {
  await expect(stateOf(configOf({ redis: { shared: true } }))).rejects.toThrow(/Set redis.url/);
});

describe.skipIf(skipRedis)("the connection to Redis", () => {
  test("leaves the store in SQLite unless it is shared", async () => {
    const state = await stateOf(configOf({ redis: { url: (await ownRedis()).url } }));
    expect(state.store).toBe(state.database);
    expect(await state.redis?.run((client) => client.ping())).toBe("PONG");
  });

  test("gives up on a frozen Redis, sends it nothing more, and goes on once it thaws", async () => {
    const redis = await ownRedis();
    const state = await sharedState(redis.url);
    redis.freeze();
    await expect(state.store.count("first", 1, 60_000)).rejects.toThrow(/no answer in/);
    await expect(state.store.count("later", 1, 60_000)).rejects.toMatchObject({ kind: "unavailable" });
    redis.thaw();
    await expect.poll(() => state.health().redis?.ok, PATIENTLY).toBe(true);
    expect(await state.store.count("later", 1, 60_000)).toBe(1);
  });

  test("notices a frozen Redis without any traffic", async () => {
    const redis = await ownRedis();
    const state = await sharedState(redis.url);
    redis.freeze();
    await expect.poll(() => state.health().redis?.ok, PATIENTLY).toBe(false);
  });

  test.each(["stop", "freeze"] as const)("starts after a %s of Redis, and connects later", async (outage) => {
    const redis = await ownRedis();
    await redis[outage]();
    const state = await sharedState(redis.url);
    expect(state.health().redis?.ok).toBe(false);
    await redis.restart();
    await expect.poll(() => state.store.count("k", 0, 1000), PATIENTLY).toBe(0);
  });

  test("reports a wrong password without showing it", async () => {
    const redis = await ownRedis();
    await redis.command("CONFIG", "SET", "requirepass", "right");
    const state = await sharedState(redis.url.replace("//", "//:hunter2@"));
    expect(state.health().redis?.problem).toMatch(/WRONGPASS/);
    expect(JSON.stringify(state.health())).not.toContain("hunter2");
  });
});
