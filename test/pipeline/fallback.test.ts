import { describe, expect, test, vi } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";

const HELLO = [{ role: "user", content: "Hello" }];

async function start(config = {}, localSettings = {}) {
  const [ollama, cloud] = await Promise.all([
    simulate("ollama"),
    simulate("anthropic", { respond: () => "From the cloud" }),
  ]);
  const endpoints = { ollama: ollama.endpoint(localSettings), cloud: cloud.endpoint() };
  return { ollama, cloud, proxy: await startProxy({ endpoints, ...config }) };
}

async function streamed(proxy, fields = {}) {
  const stream = proxy.openai.chat.completions.stream({ model: "auto", messages: HELLO, ...fields });
  return (await stream.finalChatCompletion()).choices[0].message.content;
}

test("local goes first, and the reply says how it was served", async () => {
  const { ollama, cloud, proxy } = await start();
  const { headers, json } = await proxy.ask("Fix the typo in README.md");
  expect(Object.fromEntries(headers)).toMatchObject({
    "x-request-id": expect.stringMatching(/^\w{32}$/),
    "x-proxy-model": `ollama/${ollama.model}`,
    "x-proxy-tier": "trivial",
    "x-proxy-attempts": "1",
    "x-proxy-saved-tokens": "0",
    "x-proxy-cache": "bypass",
  });
  expect(json._proxy).toEqual({
    model_id: `ollama/${ollama.model}`,
    tier: "trivial",
    cost_usd: 0,
    routing_reason: expect.stringContaining("local"),
    elapsed_ms: expect.any(Number),
    fallback_index: 0,
  });
  expect(cloud.requests).toHaveLength(0);
});

test("with Ollama down, the cloud serves and is paid for", async () => {
  const { ollama, cloud, proxy } = await start();
  await ollama.stop();
  const { json, headers } = await proxy.ask("Hello");
  expect(json.choices[0].message.content).toBe("From the cloud");
  expect(json._proxy).toMatchObject({ fallback_index: 1, cost_usd: cloud.bill.micros / 1e6 });
  expect(headers.get("x-proxy-attempts")).toBe("2");
  expect((await proxy.get("/v1/budget")).json.daily).toMatchObject({ spent_usd: cloud.bill.micros / 1e6, held_usd: 0 });
});

test.each(["local", "Local", "local:latest"])("a request for %s never leaves, whatever fails", async (model) => {
  const { ollama, cloud, proxy } = await start({ routing: { retries: 0, rules: [{ match: {}, model: "premium" }] } });
  await ollama.stop();
  const { status, json } = await proxy.ask("use premium: hello", { model }, { "x-task-tier": "deep" });
  expect(status).toBe(502);
  expect(json.error.message).toContain(`ollama/${ollama.model}`);
  expect(cloud.requests).toHaveLength(0);
});

test("a local endpoint's model that is not known yet stays local", async () => {
  const { ollama, proxy } = await start();
  const { json } = await proxy.ask("Hello", { model: "ollama/not-pulled" }, { "x-task-tier": "deep" });
  expect(json._proxy.model_id).toBe(`ollama/${ollama.model}`);
});

describe.each([
  ["a 500", { status: 500 }],
  ["a 429", { status: 429, retryAfter: 30 }],
  ["a reset", { fault: "reset" }],
  ["a hang", { fault: "hang" }],
  ["an error inside a 200", { fault: "error-in-200" }],
  ["a cut before the first content", { fault: "cut", after: 0 }],
  ["a web page", { raw: "<html>Sign in</html>" }],
])("after %s the next candidate serves", (_, fault) => {
  const hasty = { timeouts: { first_content: 0.2, idle: 0.1 } };
  test("streamed", async () => {
    const { ollama, proxy } = await start({}, hasty);
    ollama.script(fault);
    expect(await streamed(proxy)).toBe("From the cloud");
  });
  test("unstreamed", async () => {
    const { ollama, proxy } = await start({}, hasty);
    ollama.script(fault);
    expect((await proxy.ask("Hello")).json.choices[0].message.content).toBe("From the cloud");
  });
});

test.each(["cut", "end", "error", "stall"])("a stream that breaks (%s) after content fails visibly", async (fault) => {
  const { ollama, cloud, proxy } = await start({}, { timeouts: { idle: 0.4 } });
  ollama.script({ fault, after: 2, text: "One two three four", delayMs: 30 });
  await expect(streamed(proxy)).rejects.toThrow();
  expect(cloud.requests).toHaveLength(0);
});

test("a passing fault is tried again, and a lasting one names each attempt", async () => {
  const { ollama, cloud, proxy } = await start({ routing: { retries: 1 } });
  ollama.script({ status: 500 }, "Second time");
  expect(await streamed(proxy, { model: "local" })).toBe("Second time");
  ollama.respond = () => ({ status: 500, message: "out of memory" });
  cloud.respond = () => ({ status: 529 });
  const { status, json, headers } = await proxy.ask("Hello");
  expect([status, headers.get("x-proxy-attempts")]).toEqual([502, "4"]);
  expect(json.error.message).toMatch(/ollama\/.*out of memory \(2 times\); cloud\/.*529/);
});

test("when every candidate is rate-limited, so is the client", async () => {
  const { ollama, cloud, proxy } = await start();
  ollama.script({ status: 429, retryAfter: 40 });
  cloud.script({ status: 429, retryAfter: 20 });
  const { status, headers } = await proxy.ask("Hello");
  expect([status, headers.get("retry-after")]).toEqual([429, "20"]);
});

test("a refused key gives way to the endpoint's next, and appears nowhere", async () => {
  const cloud = await simulate("openai-chat");
  const proxy = await startProxy({
    endpoints: { cloud: cloud.endpoint({ keys: ["sk-retired-0123456789", cloud.key] }) },
  });
  expect([(await proxy.ask("a")).status, (await proxy.ask("b")).status]).toEqual([200, 200]);
  expect(cloud.requests.filter(({ status }) => status === 401)).toHaveLength(1);
  cloud.script({ status: 400, message: `Something about ${cloud.key}` });
  const refused = await proxy.ask("c");
  expect(refused.json.error.message).toMatch(/^Something about /);
  expect(refused.text + proxy.logs.join()).not.toMatch(new RegExp(`${cloud.key}|sk-retired`));
});

test("an overflow moves to a larger window, and the last one is worded so that the client compacts", async () => {
  const { ollama, cloud, proxy } = await start();
  ollama.respond = () => ({ fault: "overflow" });
  expect(await streamed(proxy)).toBe("From the cloud");
  cloud.script({ fault: "overflow" });
  const { status, json } = await proxy.ask("Hello");
  expect([status, json.error.code]).toEqual([400, "context_length_exceeded"]);
});

test("a spent budget refuses paid models with the cure, and leaves local ones", async () => {
  const { proxy, cloud } = await start({ budget: { daily_usd: 0 } });
  const refused = await proxy.ask("Hello", { model: cloud.model });
  expect([refused.status, refused.headers.get("x-should-retry")]).toEqual([402, "false"]);
  expect(refused.json.error.message).toMatch(/budget\.daily_usd/);
  const { json } = await proxy.ask("Hello", {}, { "x-task-tier": "deep" });
  expect(json._proxy.routing_reason).toMatch(/fell back from cloud\/.* \(budget\).*below deep/);
  expect(cloud.requests).toHaveLength(0);
});

test.each([true, false])(
  "a client that leaves stops the upstream, and the call is entered (stream: %s)",
  async (stream) => {
    const { cloud, proxy } = await start();
    cloud.script({ gate: new Promise(() => {}) });
    const leaving = new AbortController();
    const asked = proxy.openai.chat.completions.create(
      { model: cloud.model, messages: HELLO, stream },
      { signal: leaving.signal },
    );
    await vi.waitFor(() => expect(cloud.active).toBe(1));
    expect((await proxy.get("/v1/budget")).json.daily.held_usd).toBeGreaterThan(0);
    leaving.abort();
    await expect(asked).rejects.toThrow();
    await cloud.last.closed;
    expect(cloud.last.aborted).toBe(true);
    const { daily } = (await proxy.get("/v1/budget")).json;
    expect([daily.held_usd, daily.spent_usd > 0]).toEqual([0, true]);
  },
);

test("a reply without usage gets an estimate, and is charged", async () => {
  const cloud = await simulate("openai-chat", { respond: () => ({ text: "word ".repeat(100), usage: false }) });
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  const { json } = await proxy.ask("Hello");
  expect(json.usage.completion_tokens).toBeGreaterThan(100);
  expect(json._proxy.cost_usd).toBeGreaterThan(0);
});
