import { describe, expect, it, vi } from "vitest";
import { NO_USAGE } from "../../src/chat/index.ts";
import { endpointAt, failing, fleetOf, serve, stopClock } from "./support.ts";

async function pool(entry: object) {
  const { url, seen } = await serve();
  const endpoints = { e: endpointAt(url, { keys: ["first-key"], models: { m: {}, other: {} }, ...entry }) };
  const running = fleetOf(endpoints);
  const another = () => fleetOf(endpoints, { store: running.store });
  return { ...running, another, used: () => seen.map(({ headers }) => headers.authorization?.slice(7)) };
}

const TWO = { keys: ["first-key", "second-key"] };

describe("several keys", () => {
  it("take turns, but a conversation keeps its own", async () => {
    const { call, used } = await pool(TWO);
    const keyId = await call();
    await call();
    await call({}, { keyId });
    await call({}, { keyId });
    expect(used()).toEqual(["first-key", "second-key", "first-key", "first-key"]);
  });

  it("move a conversation on when its key is rate-limited", async () => {
    const { call, obstacle } = await pool(TWO);
    const keyId = await call(failing("rate_limited", 30_000));
    expect(obstacle()).toBeUndefined();
    expect(await call({}, { keyId })).not.toBe(keyId);
  });

  it("set an invalid one aside and report it without showing it", async () => {
    const { call, used, status } = await pool(TWO);
    await call(failing("bad_key"));
    await call();
    await call();
    expect(used()).toEqual(["first-key", "second-key", "second-key"]);
    expect(status()).toMatchObject({ health: "degraded", keys: [{ state: "invalid" }, { state: "ready" }] });
    expect(status().warnings).toMatchObject([
      { message: expect.stringContaining("key 1"), fix: "Replace it in endpoints.e.keys." },
    ]);
    expect(JSON.stringify(status())).not.toContain("first-key");
  });

  it("are different issuers of OpenAI's reasoning, and one of Anthropic's", async () => {
    for (const [protocol, count] of [
      ["openai-responses", 2],
      ["anthropic", 1],
    ]) {
      const { lease } = await pool({ ...TWO, protocol });
      expect(new Set([(await lease()).issuer, (await lease()).issuer]).size).toBe(count);
    }
  });
});

describe("a cooldown", () => {
  it("lasts as long as the provider asked, for that model only", async () => {
    const pass = stopClock();
    const { call, lease, obstacle, status } = await pool({});
    await call(failing("rate_limited", 30_000));
    expect(obstacle("m")).toMatchObject({ kind: "rate_limited", retryAfterMs: 30_000 });
    expect(obstacle("other")).toBeUndefined();
    await expect(lease({ canSpill: false })).rejects.toMatchObject({
      kind: "rate_limited",
      details: { retryAfterMs: 30_000 },
    });
    expect(status().queue.running).toBe(0);
    pass(30_000);
    expect(obstacle("m")).toBeUndefined();
  });

  it("that was only guessed grows, and gives way for the last candidate", async () => {
    const pass = stopClock();
    const { call, lease, obstacle } = await pool({});
    await call(failing("rate_limited"));
    pass(5000);
    await call(failing("rate_limited"));
    expect(obstacle()?.retryAfterMs).toBe(10_000);
    await expect(lease()).rejects.toMatchObject({ kind: "rate_limited" });
    await call({}, { canSpill: false });
    expect(obstacle()).toBeUndefined();
  });

  it("is capped", async () => {
    const { call, obstacle } = await pool({});
    await call(failing("rate_limited", 1e12));
    expect(obstacle()?.retryAfterMs).toBeLessThanOrEqual(3_600_000);
  });

  it("survives a restart, until the breaker is reset", async () => {
    const { call, another } = await pool({});
    await call(failing("no_credit"));
    const next = another();
    await next.fleet.start();
    expect(next.obstacle("other")).toMatchObject({ kind: "down", reason: "its account has no credit" });
    next.fleet.resetBreaker("e");
    expect(next.obstacle()).toBeUndefined();
  });

  it("does not come from a client's own key", async () => {
    const { call, status } = await pool({ pass_client_key: true });
    await call(failing("bad_key"), { clientKey: "theirs" });
    expect(status().keys).toMatchObject([{ state: "ready" }]);
  });
});

describe("limits", () => {
  const admitted = async (leases: Promise<unknown>[]) =>
    (await Promise.allSettled(leases)).filter(({ status }) => status === "fulfilled").length;

  it("let exactly so many through at once, for each key, and again in the next window", async () => {
    const pass = stopClock();
    const { lease, obstacle } = await pool({ ...TWO, limits: { rpm: 3 } });
    const rush = () => admitted(Array.from({ length: 20 }, () => lease()));
    expect(await rush()).toBe(6);
    expect(obstacle()).toMatchObject({ kind: "rate_limited", reason: "limits.rpm of 3 is reached" });
    pass(60_000);
    expect(await rush()).toBe(6);
  });

  it("hold across two proxies on one store", async () => {
    const { lease, another } = await pool({ limits: { rpd: 5 } });
    const second = another();
    expect(await admitted(Array.from({ length: 20 }, (_, index) => (index % 2 ? lease() : second.lease())))).toBe(5);
  });

  it("survive a restart", async () => {
    const pass = stopClock();
    const { call, another } = await pool({ limits: { rpd: 1 } });
    await call();
    pass(3_600_000);
    const next = another();
    await next.fleet.start();
    expect(next.obstacle()).toMatchObject({ kind: "rate_limited", retryAfterMs: 23 * 3_600_000 });
  });

  it("count the tokens that were reported, not those that were estimated", async () => {
    const { call, lease, status } = await pool({ limits: { tpm: 1000, rpm: 10 } });
    await call({ usage: { ...NO_USAGE, input: 600, output: 100 } }, { tokens: 50 });
    await expect(lease({ tokens: 400 })).rejects.toThrow("limits.tpm of 1000");
    expect(status().keys[0].limits.map(({ used }) => used)).toEqual([1, 700]);
  });

  it("take nothing for a lease that sent nothing", async () => {
    const { lease, obstacle } = await pool({ limits: { rpm: 1 } });
    (await lease()).release(failing("budget"));
    expect(obstacle()).toBeUndefined();
  });

  it("still hold while the store is down", async () => {
    const { lease, store } = await pool({ limits: { rpm: 2 } });
    vi.spyOn(store, "count").mockRejectedValue(new Error("down"));
    expect(await admitted([lease(), lease(), lease()])).toBe(2);
  });
});
