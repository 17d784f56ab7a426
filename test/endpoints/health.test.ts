import { describe, expect, it, vi } from "vitest";
import { NO_USAGE } from "../../src/chat/index.ts";
import { configOf, endpointAt, failing, fleetOf, NEVER, serve, stopClock } from "./support.ts";

async function served(entry: object = {}) {
  const upstream = await serve(({ method }) => (method === "GET" ? 404 : {}));
  return { ...upstream, ...fleetOf({ e: endpointAt(upstream.url, entry) }) };
}

describe("the breaker", () => {
  it("opens after three faults in a row, lets one probe through, and closes when that succeeds", async () => {
    const pass = stopClock();
    const { call, lease, obstacle, status } = await served();
    for (const outcome of [failing("upstream"), {}, failing("upstream"), failing("timeout")]) await call(outcome);
    expect(obstacle()).toBeUndefined();
    await call(failing("upstream"));
    expect(status()).toMatchObject({ health: "down", breaker: { state: "open", failures: 3 }, calls: 5, failures: 4 });

    pass(5000);
    expect([obstacle(), status().breaker.state]).toEqual([undefined, "half_open"]);
    const cancelled = await lease();
    expect(obstacle()?.kind).toBe("down");
    cancelled.release(failing("cancelled"));
    expect(obstacle()).toBeUndefined();

    await call(failing("upstream"));
    expect(obstacle()?.retryAfterMs).toBe(10_000);
    pass(10_000);
    await call();
    expect(status()).toMatchObject({ health: "up", breaker: { state: "closed", failures: 0 } });
  });

  it.each(["bad_output", "cancelled", "invalid_request", "context_overflow"] as const)("ignores %s", async (kind) => {
    const { call, obstacle } = await served();
    for (let turn = 0; turn < 4; turn++) await call(failing(kind));
    expect(obstacle()).toBeUndefined();
  });

  it("ignores a failure to count tokens", async () => {
    const { lease, obstacle } = await served();
    const held = await lease();
    await held.send({ path: "/messages/count_tokens", body: {}, signal: NEVER });
    held.release(failing("model_missing"));
    expect(obstacle()).toBeUndefined();
  });

  it("shuts out one bad model, and the whole endpoint when faults run across models", async () => {
    const { fleet, call, obstacle } = await served({ models: { a: {}, b: {}, c: {} } });
    for (let turn = 0; turn < 5; turn++) await call(failing("upstream"), {}, "a");
    expect([obstacle("a")?.kind, obstacle("c")]).toEqual(["down", undefined]);
    for (const name of ["b", "a"]) await call(failing("upstream"), {}, name);
    expect(obstacle("c")?.kind).toBe("down");
    fleet.resetBreaker("e");
    expect([obstacle("a"), obstacle("c")]).toEqual([undefined, undefined]);
  });
});

describe("health checks", () => {
  it("leave configured models usable when the list gives 404, and call no model", async () => {
    const { fleet, obstacle, status, seen } = await served();
    await fleet.examine();
    expect(obstacle()).toBeUndefined();
    expect(status()).toMatchObject({ health: "up", retiredModels: [], warnings: [] });
    expect(seen).toMatchObject([{ method: "GET", url: "/v1/models" }]);
  });

  it("mark an unreachable endpoint down, and find by themselves that it is back", async () => {
    const { fleet, stop, restart, obstacle, status } = await served({ local: true });
    await stop();
    await fleet.examine();
    expect(status()).toMatchObject({
      health: "down",
      warnings: [{ fix: expect.stringContaining("Start the server") }],
    });
    await restart();
    await vi.waitFor(() => expect(obstacle()).toBeUndefined(), 10_000);
  });

  it("do not hold up the start when a host never answers", async () => {
    const { url } = await serve(() => undefined);
    const { fleet, status } = fleetOf({ e: { protocol: "ollama", url } });
    await fleet.start();
    expect(status().health).toBe("unknown");
  });

  it("report each key that is refused the list, without setting it aside", async () => {
    const { url } = await serve(({ headers }) => (headers.authorization === "Bearer good" ? { data: [] } : 401));
    const { fleet, status } = fleetOf({ e: endpointAt(url, { keys: ["good", "bad"] }) });
    await fleet.examine();
    expect(status().warnings).toMatchObject([{ message: expect.stringMatching(/^key 2 .* refused/) }]);
    expect(status().keys.map(({ state }) => state)).toEqual(["ready", "ready"]);
  });

  it("leave a disabled endpoint alone", async () => {
    const { fleet, seen, obstacle, lease } = await served({ enabled: false });
    await fleet.examine();
    expect([seen, obstacle()?.kind]).toEqual([[], "disabled"]);
    await expect(lease()).rejects.toMatchObject({ kind: "unavailable" });
    fleet.setEnabled("e", true);
    expect(obstacle()).toBeUndefined();
  });
});

describe("the queue", () => {
  it("admits in order of arrival, and frees a place only once", async () => {
    const { fleet, model, lease, status } = await served({ concurrency: 1 });
    const first = await lease();
    const [second] = [lease(), lease().then((held) => held.release({}))];
    expect(fleet.standing(model()).busy).toBe(true);
    first.release({});
    first.release({});
    expect(status().queue).toEqual({ running: 1, waiting: 1, concurrency: 1 });
    (await second).release({});
    await vi.waitFor(() => expect(status().queue.running).toBe(0));
  });

  it("spills a call that has somewhere else to go, and keeps one that has not until it is aborted", async () => {
    const { lease, status } = await served({ concurrency: 1, timeouts: { queue: 0.02 } });
    await lease();
    const abort = new AbortController();
    const patient = lease({ canSpill: false, signal: abort.signal });
    await expect(lease()).rejects.toMatchObject({ kind: "rate_limited" });
    expect(status().queue.waiting).toBe(1);
    abort.abort("gone");
    await expect(patient).rejects.toBe("gone");
    expect(status().queue.waiting).toBe(0);
  });

  it("refuses at once when it is full", async () => {
    const { lease } = await served({ concurrency: 1, timeouts: { queue: 0.02 } });
    const results = await Promise.allSettled(
      Array.from({ length: 258 }, () => lease({ signal: new AbortController().signal })),
    );
    expect(results.at(-1)).toMatchObject({
      reason: { kind: "rate_limited", message: expect.stringContaining("full") },
    });
  });
});

describe("changes while running", () => {
  it("keep the state and the models of an endpoint whose priority alone changed", async () => {
    const { fleet, url, call, model, status } = await served();
    await call({ usage: { ...NO_USAGE, output: 100 }, firstContentMs: 200, totalMs: 2200 });
    const before = model();
    fleet.setPriority("e", 2);
    expect(status()).toMatchObject({ priority: 2, configuredPriority: 5 });
    await fleet.reconfigure(configOf({ endpoints: { e: endpointAt(url, { priority: 3 }) } }), {});
    expect(model()).toBe(before);
    expect(fleet.standing(before)).toMatchObject({ priority: 3, firstContentMs: 200, tokensPerSecond: 50 });
  });

  it("let a running stream finish, and count it against the new concurrency", async () => {
    let finish = () => {};
    const { url } = await serve(({ method }, response) => {
      if (method === "GET") return 404;
      response.write('"so');
      finish = () => void response.end('me"');
    });
    const { fleet, send, status } = fleetOf({ e: endpointAt(url) });
    const reply = await send();
    await fleet.reconfigure(configOf({ endpoints: { e: endpointAt(url, { concurrency: 1 }) } }), {});
    expect(status().queue).toEqual({ running: 1, waiting: 0, concurrency: 1 });
    finish();
    expect(await reply.json()).toBe("some");
  });

  it("never send a request that was planned as local to what now has that name", async () => {
    const { fleet, model, seen } = await served({ local: true });
    const planned = model();
    const cloud = await serve();
    await fleet.reconfigure(configOf({ endpoints: { e: endpointAt(cloud.url) } }), {});
    const lease = await fleet.lease(planned, { signal: NEVER, tokens: 1, canSpill: false });
    await lease.send({ path: "/x", body: {}, signal: NEVER });
    expect([seen, cloud.seen].map((all) => all.filter(({ method }) => method === "POST").length)).toEqual([1, 0]);
  });

  it("refuse an unknown endpoint and a priority that is none", async () => {
    const { fleet } = await served();
    expect(() => fleet.setPriority("ee", 1)).toThrow('Did you mean "e"?');
    expect(() => fleet.setPriority("e", 0)).toThrow("whole number");
  });
});
