import { describe, expect, it, onTestFinished, vi } from "vitest";
import { startProxy } from "../support/proxy.ts";
import { skipRedis, startRedis } from "../support/redis.ts";
import { cachingProxy, liftDeadline, PARAPHRASE, QUESTION, served } from "./fixtures.ts";

async function withRedis() {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  return { redis, ...(await cachingProxy({ semantic: true, redis: { url: redis.url } })) };
}

const stats = async (proxy) => (await proxy.admin("GET", "/admin/cache")).json;

describe.skipIf(skipRedis)("with Redis", () => {
  it("shares replies between proxies, and clears them for both", async () => {
    const { proxy, config, redis } = await withRedis();
    const other = await startProxy(config);
    await proxy.ask(QUESTION);
    await vi.waitFor(async () => expect(await redis.command("KEYS", "*cache_topics*")).not.toEqual([]));
    expect(await served(other.ask(QUESTION))).toBe("exact: answer 1");
    expect(await served(other.ask(PARAPHRASE))).toBe("semantic: answer 1");
    await other.admin("DELETE", "/admin/cache");
    expect(await served(proxy.ask(PARAPHRASE))).toBe("miss: answer 2");
  });

  it("misses while Redis is frozen, leaves it alone, and hits again once it thaws", async () => {
    const { proxy, redis, restoreDeadline } = await withRedis();
    await proxy.ask(QUESTION);
    expect(await served(proxy.ask(QUESTION))).toBe("exact: answer 1");
    restoreDeadline();
    redis.freeze();
    expect(await served(proxy.ask(QUESTION))).toBe("miss: answer 2");
    expect(await stats(proxy)).toMatchObject({ store: "redis", store_state: "resting" });
    redis.thaw();
    liftDeadline();
    await vi.waitFor(async () => expect((await stats(proxy)).store_state).toBe("ok"), {
      timeout: 15_000,
      interval: 250,
    });
    expect(await served(proxy.ask(QUESTION))).toBe("exact: answer 1");
  });

  it("misses while Redis is dead, and says that it could not clear it", async () => {
    const { proxy, redis } = await withRedis();
    await redis.stop();
    expect(await served(proxy.ask(QUESTION))).toBe("miss: answer 1");
    const { status, text } = await proxy.admin("DELETE", "/admin/cache");
    expect([status, text]).toEqual([503, expect.stringContaining("Redis")]);
  });
});
