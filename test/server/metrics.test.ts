import { expect, test, vi } from "vitest";
import { RequestMetrics } from "../../src/server/monitoring/request-metrics.ts";
import { deferred } from "../support/deferred.ts";
import { bearer, simulate, startProxy } from "../support/proxy.ts";

/** The sum of the samples of `deltaproxy_NAME` that have these labels, or `undefined` when there is none. */
function sample(text, name, labels = {}) {
  const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
  const lines = text
    .split("\n")
    .filter((line) => line.split(/[{ ]/)[0] === `deltaproxy_${name}` && wanted.every((each) => line.includes(each)));
  return lines.length > 0 ? lines.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0) : undefined;
}

const scrape = async (proxy) => (await proxy.get("/metrics")).text;
const record = (fields) => ({ api: "anthropic", attempts: [], outcome: "ok", cache: "miss", cost: 0, ...fields });

test("requests, latency, tokens and spend agree with what the provider billed", async () => {
  const cloud = await simulate("anthropic");
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  await proxy.ask("Hello");
  await proxy.ask("Goodbye");
  const { text, headers } = await proxy.get("/metrics");
  const model = `cloud/${cloud.model}`;

  expect(headers.get("content-type")).toBe("text/plain; version=0.0.4; charset=utf-8");
  expect(sample(text, "requests_total", { api: "openai-chat", model, outcome: "ok" })).toBe(2);
  expect(sample(text, "first_token_seconds_count", { model })).toBe(2);
  expect(sample(text, "request_duration_seconds_count", { model })).toBe(2);
  expect(sample(text, "added_latency_seconds_count")).toBe(2);
  expect(sample(text, "tokens_total", { model, kind: "input" })).toBe(cloud.bill.fresh);
  expect(sample(text, "tokens_total", { model, kind: "output" })).toBe(cloud.bill.output);
  expect(sample(text, "spend_usd_total", { model })).toBeCloseTo(cloud.bill.micros / 1e6, 5);
  expect(sample(text, "budget_spent_usd", { period: "daily" })).toBeCloseTo(sample(text, "spend_usd_total"), 9);
});

test("a cached reply counts as a saving, not as the model's tokens or speed", async () => {
  const cloud = await simulate("anthropic");
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  const ask = () => proxy.ask("What is a monad?", { temperature: 0 });
  await ask();
  expect((await ask()).headers.get("x-proxy-cache")).toBe("exact");
  const text = await scrape(proxy);
  expect(sample(text, "cache_requests_total", { result: "exact" })).toBe(1);
  expect(sample(text, "saved_usd_total", { source: "cache" })).toBeGreaterThan(0);
  expect(sample(text, "tokens_total", { kind: "output" })).toBe(cloud.last.usage.output);
  expect(sample(text, "first_token_seconds_count")).toBe(1);
});

test("queues and holds show while calls wait, and empty again", async () => {
  const cloud = await simulate("anthropic");
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint({ concurrency: 1 }) } });
  const gate = deferred();
  cloud.script({ text: "Slowly", gate: gate.promise });
  const replies = Promise.all([proxy.ask("One"), proxy.ask("Two")]);
  const state = async () => {
    const text = await scrape(proxy);
    const counts = ["requests_in_flight", "queue_running", "queue_waiting"].map((name) => sample(text, name));
    return [...counts, sample(text, "budget_held_usd") > 0];
  };
  await vi.waitFor(async () => expect(await state()).toEqual([2, 1, 1, true]), 10_000);
  gate.resolve();
  await replies;
  await vi.waitFor(async () => expect(await state()).toEqual([0, 0, 0, false]), 10_000);
});

test("failed attempts and the breaker that they open show, although the requests succeeded", async () => {
  const [flaky, steady] = await Promise.all([simulate("openai-chat"), simulate("anthropic")]);
  const endpoints = { flaky: flaky.endpoint({ priority: 1 }), steady: steady.endpoint({ priority: 2 }) };
  const proxy = await startProxy({ endpoints });
  flaky.script({ status: 500 }, { status: 500 }, { status: 500 });
  for (const question of ["One", "Two", "Three"]) await proxy.ask(question);
  const text = await scrape(proxy);
  expect(sample(text, "requests_total", { outcome: "ok" })).toBe(3);
  expect(sample(text, "attempts_total", { model: `flaky/${flaky.model}`, outcome: "upstream" })).toBe(3);
  expect(sample(text, "breaker_state", { endpoint: "flaky", state: "open" })).toBe(1);
  expect(["flaky", "steady"].map((endpoint) => sample(text, "endpoint_ready", { endpoint }))).toEqual([0, 1]);
});

test("nothing that a client writes becomes a label, and the route needs a key once one is set", async () => {
  const ollama = await simulate("ollama");
  const proxy = await startProxy({ server: { api_key: "the-key" }, endpoints: { home: ollama.endpoint() } });
  const headers = { ...bearer("the-key"), "user-agent": "invented/1", "x-project": "invented" };
  for (const model of ["invented", "home/invented"]) await proxy.ask("invented", { model }, headers);
  const { text } = await proxy.get("/metrics", bearer("the-key"));
  expect(sample(text, "requests_total")).toBe(2);
  expect(text).not.toMatch(/invented|the-key/);
  expect((await proxy.get("/metrics")).status).toBe(401);
});

test("past a hundred models, the rest share one label", async () => {
  const metrics = new RequestMetrics();
  for (let index = 0; index < 1000; index++) metrics.count(record({ model: `gateway/model-${index}` }));
  const text = await metrics.text();
  expect(new Set(text.match(/model="[^"]+"/g)).size).toBe(101);
  expect(sample(text, "requests_total", { model: "other" })).toBe(900);
});

test("a negative saving counts as an extra cost, and nonsense from an upstream is left out", async () => {
  const metrics = new RequestMetrics();
  const savings = { inject: { tokens: -300, micros: -600 }, mask: { tokens: 5000, micros: -100 } };
  const usage = {
    input: -5,
    cacheRead: Number.POSITIVE_INFINITY,
    cacheWrite: 1,
    cacheWriteLong: 2,
    output: Number.NaN,
  };
  metrics.count(record({ model: "a/b", savings, usage }));
  const text = await metrics.text();
  expect(sample(text, "extra_tokens_total", { source: "inject" })).toBe(300);
  expect(sample(text, "saved_tokens_total", { source: "mask" })).toBe(5000);
  expect(sample(text, "extra_usd_total")).toBeCloseTo(0.0007, 9);
  expect(sample(text, "tokens_total")).toBe(3);
});
