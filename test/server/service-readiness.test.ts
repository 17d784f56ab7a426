import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { bearer, scratchDir, simulate, startProxy } from "../support/proxy.ts";
import { skipRedis, startRedis } from "../support/redis.ts";

const detailed = (proxy) => proxy.get("/health/detailed", bearer(proxy.key));
const readyNames = ({ endpoints }) => endpoints.filter(({ ready }) => ready).map(({ name }) => name);

test("readiness follows the endpoints down to 503, while liveness stays 200 and open", async () => {
  const [one, two] = await Promise.all([simulate("ollama"), simulate("ollama")]);
  const endpoints = { one: one.endpoint(), two: two.endpoint(), off: two.endpoint({ enabled: false }) };
  const proxy = await startProxy({ endpoints, server: { api_key: "the-key" }, routing: { retries: 0 } });
  const afterRequest = async (model) => {
    await proxy.ask("Hello", { model }, { ...bearer(proxy.key), "cache-control": "no-store" });
    const { status, json } = await detailed(proxy);
    return [status, json.status, readyNames(json)];
  };
  expect(await afterRequest("auto")).toEqual([200, "ok", ["one", "two"]]);
  await one.stop();
  expect(await afterRequest(`one/${one.model}`)).toEqual([200, "degraded", ["two"]]);
  await two.stop();
  expect(await afterRequest(`two/${two.model}`)).toEqual([503, "unavailable", []]);
  expect((await proxy.get("/health")).status).toBe(200);
  expect((await proxy.get("/health/detailed")).status).toBe(401);
});

test("it shows no key, address or word of an upstream's", async () => {
  const cloud = await simulate("openai-chat");
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  cloud.script(...Array(3).fill({ status: 500, message: "Cannot handle: my private prompt" }));
  expect((await proxy.ask("my private prompt")).text).toContain("my private prompt");
  const { text, json } = await detailed(proxy);
  expect(json.endpoints).toMatchObject([{ ready: false, breaker: "open", models: [{ obstacle: "down" }] }]);
  for (const secret of ["private", cloud.key, cloud.url, proxy.key]) expect(text).not.toContain(secret);
});

test("a refused reload shows, without the file's text, until one succeeds", async () => {
  const ollama = await simulate("ollama");
  const configFile = join(scratchDir(), "deltaproxy.yaml");
  const reloadWith = async (text) => {
    writeFileSync(configFile, text);
    await proxy.running.reload();
    return detailed(proxy);
  };
  const valid = JSON.stringify({ endpoints: { home: ollama.endpoint() } });
  writeFileSync(configFile, valid);
  const proxy = await startProxy({}, { configFile });
  const refused = await reloadWith("server:\n  api_key: *unquoted-secret");
  expect(refused).toMatchObject({ status: 200, json: { status: "degraded", config: { ok: false } } });
  expect(refused.text).not.toContain("unquoted-secret");
  expect((await reloadWith(valid)).json).toMatchObject({ status: "ok", config: { ok: true } });
});

test("with a damaged database only free models are ready, and the metrics still answer", async () => {
  const [ollama, cloud, dataDir] = [await simulate("ollama"), await simulate("anthropic"), scratchDir()];
  writeFileSync(join(dataDir, "deltaproxy.db"), "not a database ".repeat(1000));
  const proxy = await startProxy({ endpoints: { home: ollama.endpoint(), cloud: cloud.endpoint() } }, { dataDir });
  const { json } = await detailed(proxy);
  expect([json.status, json.database.ok, readyNames(json)]).toEqual(["degraded", false, ["home"]]);
  expect((await proxy.ask("Hello", { model: `home/${ollama.model}` })).status).toBe(200);
  expect((await proxy.ask("Hello", { model: `cloud/${cloud.model}` })).status).toBe(503);
  expect((await proxy.get("/metrics")).text).toContain('deltaproxy_part_ok{part="database"} 0');
});

test.skipIf(skipRedis).each([
  ["a cache", {}, 200],
  ["the shared budget", { shared: true }, 503],
  ["a shared budget that may be overrun", { shared: true, when_down: "allow" }, 200],
])("when a Redis that keeps %s is lost, readiness says what a paid request gets", async (_, settings, status) => {
  const [redis, cloud] = await Promise.all([startRedis(), simulate("anthropic")]);
  const proxy = await startProxy({ redis: { url: redis.url, ...settings }, endpoints: { cloud: cloud.endpoint() } });
  await redis.stop();
  await vi.waitFor(async () => expect((await detailed(proxy)).json.redis.ok).toBe(false), 10_000);
  expect([(await detailed(proxy)).status, (await proxy.ask("Hello")).status]).toEqual([status, status]);
  expect((await proxy.get("/metrics")).text).toContain('deltaproxy_part_ok{part="redis"} 0');
});
