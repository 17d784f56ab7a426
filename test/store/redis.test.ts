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

  test("lets Redis expire a table that has a TTL, counted from its last write", async () => {
    const redis = await ownRedis();
    const { store } = await sharedState(redis.url);
    const keysOf = (name) => ["rows", "ages", "names"].map((part) => `deltaproxy:table:${name}:${part}`);
    const lives = (name) => Promise.all(keysOf(name).map((key) => redis.command("PTTL", key)));
    const brief = store.table({ name: "brief", maxRows: 10, ttlMs: 3_600_000 });
    await store.table({ name: "lasting", maxRows: 10 }).put("key", 1);
    await brief.put("key", 1);
    expect(await lives("lasting")).toEqual([-1, -1, -1]);
    for (const life of await lives("brief")) expect(life).toBeGreaterThan(3_000_000);

    for (const key of keysOf("brief")) await redis.command("PEXPIRE", key, "600000");
    await brief.get("key");
    for (const life of await lives("brief")) expect(life).toBeLessThanOrEqual(600_000);
    await brief.touch(["key"]);
    for (const life of await lives("brief")) expect(life).toBeGreaterThan(3_000_000);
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
