import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bearer, simulate, startProxy } from "../support/proxy.ts";

async function start(cloudSettings = {}) {
  const [ollama, cloud] = await Promise.all([simulate("ollama"), simulate("anthropic")]);
  const proxy = await startProxy({ endpoints: { ollama: ollama.endpoint(), cloud: cloud.endpoint(cloudSettings) } });
  const add = async (grant) => bearer((await proxy.admin("POST", "/admin/keys", grant)).json.key);
  return { ollama, cloud, proxy, add };
}

describe("a client key", () => {
  test("is shown once, stored hashed, survives a restart and is revoked at once", async () => {
    const first = await start();
    const { key } = (await first.proxy.admin("POST", "/admin/keys", { name: "ci" })).json;
    const proxy = await first.proxy.restart();
    expect((await proxy.ask("hi", {}, bearer(key))).status).toBe(200);
    const listed = await proxy.admin("GET", "/admin/keys");
    expect(listed.json.keys).toMatchObject([{ name: "ci" }]);
    const stored = readdirSync(proxy.dataDir).map((file) => readFileSync(join(proxy.dataDir, file), "latin1"));
    expect([listed.text, ...stored, ...proxy.logs].join()).not.toContain(key);
    await proxy.admin("DELETE", "/admin/keys/ci");
    expect((await proxy.ask("hi", {}, bearer(key))).status).toBe(401);
  });

  test("cannot use admin routes, or take a name that is in use", async () => {
    const { proxy, add } = await start();
    expect((await proxy.get("/admin/keys", await add({ name: "ci" }))).status).toBe(403);
    expect((await proxy.admin("POST", "/admin/keys", { name: "ci" })).status).toBe(409);
    expect((await proxy.admin("POST", "/admin/keys", { name: "master" })).status).toBe(400);
    expect((await proxy.admin("POST", "/admin/keys", { name: "x", daily: 1 })).text).toMatch(/daily/);
  });

  test("sees and uses only its models", async () => {
    const { proxy, add, cloud } = await start();
    const key = await add({ name: "home", models: ["local"] });
    expect((await proxy.ask("hi", { model: "premium" }, key)).headers.get("x-proxy-model")).toMatch(/^ollama\//);
    expect((await proxy.ask("hi", { model: cloud.model }, key)).status).toBe(403);
    expect((await proxy.get("/v1/models", key)).text).not.toContain(cloud.model);
    expect(cloud.requests).toHaveLength(0);
  });

  test("has its own budget and rate", async () => {
    const { proxy, add, cloud } = await start();
    const poor = await add({ name: "poor", daily_usd: 0.001 });
    expect((await proxy.ask("hi", { model: cloud.model }, poor)).status).toBe(402);
    expect((await proxy.get("/v1/budget", poor)).json.daily.limit_usd).toBe(0.001);
    expect((await proxy.ask("hi", { model: cloud.model })).status).toBe(200);
    const slow = await add({ name: "slow", rpm: 1 });
    expect([(await proxy.ask("a", {}, slow)).status, (await proxy.ask("b", {}, slow)).status]).toEqual([200, 429]);
  });

  test("never reaches an upstream, and a provider key does only where the endpoint says so", async () => {
    const { proxy, add, cloud } = await start();
    await proxy.ask("hi", { model: cloud.model }, { ...(await add({ name: "ci" })), "x-api-key": "sk-own" });
    expect(JSON.stringify(cloud.last.headers)).not.toMatch(/dp-|sk-own/);

    const passing = await start({ pass_client_key: true, keys: undefined });
    const headers = { ...bearer(passing.proxy.key), "x-api-key": passing.cloud.key };
    expect((await passing.proxy.ask("hi", { model: passing.cloud.model }, headers)).status).toBe(200);
    expect(JSON.stringify(passing.cloud.last.headers)).not.toContain(passing.proxy.key);
  });
});

describe("the key of a run", () => {
  test("is not replayed what was injected for a run in another project", async () => {
    const { proxy, add, ollama } = await start();
    const changes = [{ path: "plan.md", text: "The launch is in May.\n" }];
    await proxy.admin("POST", "/v1/context/delta", { project: "shop", root: "/shop", changes });
    const opening = [{ role: "user", content: "hi" }];
    const shop = await add({ name: "one", temporary: true, projects: ["shop"], inject: "full" });
    const { message } = (await proxy.ask("hi", {}, shop)).json.choices[0];
    expect(ollama.last.prompt.system).toContain("launch");
    const messages = [...opening, message, { role: "user", content: "And then?" }];
    await proxy.ask("", { messages }, await add({ name: "two", temporary: true, projects: ["blog"] }));
    expect(ollama.requests).toHaveLength(2);
    expect(JSON.stringify(ollama.last.prompt)).not.toContain("launch");
  });

  test("has a rate of its own, which counting tokens draws on too", async () => {
    const { proxy, add } = await start();
    const [one, two] = await Promise.all(["one", "two"].map((name) => add({ name, temporary: true, rpm: 1 })));
    expect((await proxy.ask("hi", {}, one)).status).toBe(200);
    expect((await proxy.ask("hi", {}, two)).status).toBe(200);
    const body = { model: "auto", messages: [{ role: "user", content: "hi" }] };
    expect((await proxy.post("/v1/messages/count_tokens", body, two)).status).toBe(429);
  });
});

test("only the owner is told which conversations broke a prompt cache", async () => {
  const { proxy, add, cloud } = await start();
  const system = (word) => ({ role: "system", content: `${word} rules apply here. `.repeat(2000) });
  const messages = [{ role: "user", content: "hi" }];
  const { json } = await proxy.ask("", { model: cloud.model, messages: [system("Old"), ...messages] });
  messages.push(json.choices[0].message, { role: "user", content: "And then?" });
  await proxy.ask("", { model: cloud.model, messages: [system("New"), ...messages] });
  const breaks = async (key) => (await proxy.get("/v1/context/stats", key)).json.cache_breaks;
  await vi.waitFor(async () => expect((await breaks({})).recent).toHaveLength(1));
  expect(await breaks(await add({ name: "ci" }))).toEqual({ count: 1, recent: [] });
});

describe("pairing", () => {
  const ask = async (proxy) => (await proxy.post("/v1/connect", { name: "My Editor" })).json;

  test("gives the app its key once, after the owner approves", async () => {
    const { proxy } = await start();
    const { code, poll } = await ask(proxy);
    expect((await proxy.get(poll)).json).toEqual({ status: "pending" });
    expect((await proxy.admin("GET", "/admin/keys")).json.pairing).toMatchObject([{ code, name: "My-Editor" }]);
    expect((await proxy.post(`/admin/pairing/${code}/approve`, {})).status).toBe(401);
    await proxy.admin("POST", `/admin/pairing/${code}/approve`, { daily_usd: 1 });
    expect((await proxy.get(`/v1/connect/${code}-guess`)).status).toBe(404);
    const polls = await Promise.all([proxy.get(poll), proxy.get(poll)]);
    expect(polls.map(({ status }) => status).sort()).toEqual([200, 404]);
    const { key } = polls.find(({ status }) => status === 200).json;
    expect((await proxy.get("/v1/budget", bearer(key))).json.daily.limit_usd).toBe(1);
  });

  test("can be denied", async () => {
    const proxy = await startProxy();
    const { code, poll } = await ask(proxy);
    await proxy.admin("POST", `/admin/pairing/${code}/deny`);
    expect((await proxy.get(poll)).json).toEqual({ status: "denied" });
    expect((await proxy.admin("POST", `/admin/pairing/${code}/approve`, {})).status).toBe(404);
  });

  test("expires after five minutes", async () => {
    const proxy = await startProxy();
    const { code, poll } = await ask(proxy);
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 5 * 60_000 + 1 });
    onTestFinished(() => vi.useRealTimers());
    expect((await proxy.get(poll)).status).toBe(404);
    expect((await proxy.admin("POST", `/admin/pairing/${code}/approve`, {})).status).toBe(404);
  });

  test("is rate-limited", async () => {
    const proxy = await startProxy();
    for (let count = 0; count < 5; count++) await ask(proxy);
    expect((await proxy.post("/v1/connect", {})).status).toBe(429);
  });
});
