import { afterAll, describe, expect, test } from "vitest";
import { bearer, startProxy } from "../support/proxy.ts";
import { startSimulator } from "../support/simulator/index.ts";

// Planning calls no model, so one service can stand for every endpoint.
const service = await startSimulator({ protocol: "openai-chat", models: ["small", "mid", "big", "bargain", "same"] });
afterAll(() => service.close());
const cloud = (models, more = {}) => service.endpoint({ models, ...more });
const priced = (tier, input, more = {}) => ({
  tier,
  context_window: 200_000,
  price: { input, output: input * 5 },
  ...more,
});
const ENDPOINTS = {
  home: cloud(
    { small: { tier: "operational", context_window: 4096, capabilities: ["chat", "tools"] } },
    { local: true },
  ),
  a: cloud({ mid: priced("standard", 1), big: priced("deep", 5) }),
  b: cloud({ bargain: priced("standard", 0.2) }, { priority: 6 }),
};

async function start(config = {}) {
  const proxy = await startProxy({ endpoints: ENDPOINTS, ...config });
  const route = async (fields = {}, headers = {}) => {
    const { content = "Hello", ...rest } = fields;
    const { json } = await proxy.post("/v1/route", { messages: [{ role: "user", content }], ...rest }, headers);
    return { ...json, order: json.candidates?.map(({ model }) => model) };
  };
  return { proxy, route };
}

test("candidates reach the tier, and go by priority, then cost; weaker ones come last", async () => {
  const { route } = await start({ endpoints: { a: ENDPOINTS.a, b: ENDPOINTS.b } });
  expect((await route({}, { "x-task-tier": "standard" })).order).toEqual(["a/mid", "a/big", "b/bargain"]);
  const deep = await route({ model: "deep" });
  expect(deep.order[0]).toBe("a/big");
  expect(deep.candidates[1].reason).toMatch(/below deep/);
});

test.each([
  ["cheap", "home/small"],
  ["balanced", "a/mid"],
  ["premium", "a/big"],
  ["free", "home/small"],
  ["local", "home/small"],
  ["b/bargain", "b/bargain"],
  ["big", "a/big"],
  ["some-unknown-model", "home/small"],
])("the name %s is served first by %s", async (model, first) => {
  const { route } = await start();
  expect((await route({ model })).order[0]).toBe(first);
});

test("a configured alias is a fallback chain, in its own order", async () => {
  const { route } = await start({ aliases: { balanced: ["b/bargain", "local"], loop: ["loop", "a/big"] } });
  expect((await route({ model: "balanced" })).order).toEqual(["b/bargain", "home/small"]);
  expect((await route({ model: "loop" })).order).toEqual(["a/big"]);
});

test("an unknown name can be an error, with the nearest one", async () => {
  const { route } = await start({ routing: { unknown_model: "error" } });
  expect((await route({ model: "premum" })).error.message).toMatch(/premium/);
});

test("the strategy and the primary endpoint change the order", async () => {
  const first = async (routing) => (await (await start({ routing })).route({ model: "standard" })).order[0];
  expect(await first({ strategy: "cheapest" })).toBe("b/bargain");
  expect(await first({ primary: "b" })).toBe("b/bargain");
});

test("weights share new conversations among equals", async () => {
  const twin = (weight) => cloud({ same: priced("deep", 1) }, { weight });
  const { route } = await start({ endpoints: { heavy: twin(3), light: twin(1) } });
  const firsts = await Promise.all(Array.from({ length: 200 }, async () => (await route()).order[0]));
  const heavy = firsts.filter((model) => model === "heavy/same").length;
  expect(heavy).toBeGreaterThan(110);
  expect(heavy).toBeLessThan(185);
});

describe("the first matching rule applies", () => {
  const rules = [
    { match: { pattern: "payments?" }, tier: "deep" },
    { match: { key: "ci" }, model: "b/bargain" },
    { match: { need: "tools" }, tier: "complex" },
  ];
  test("by pattern, need or key", async () => {
    const { route, proxy } = await start({ routing: { rules } });
    const { key } = (await proxy.admin("POST", "/admin/keys", { name: "ci" })).json;
    const tools = [{ type: "function", function: { name: "ls" } }];
    expect(await route({ content: "Typo in Payment.ts", tools })).toMatchObject({
      tier: "deep",
      reasons: ["set by rule 1"],
    });
    expect((await route({ tools })).tier).toBe("complex");
    expect((await route({}, bearer(key))).order).toEqual(["b/bargain"]);
  });
  test("unless the client has chosen", async () => {
    const { route } = await start({ routing: { rules } });
    expect((await route({ content: "payments" }, { "x-task-tier": "trivial" })).tier).toBe("trivial");
    expect((await route({ content: "Use premium: say hello" })).order[0]).toBe("a/big");
    expect((await route({}, { "x-task-tier": "hard" })).error.message).toMatch(/X-Task-Tier must be one of/);
  });
});

test("a model that is too small or cannot see is passed over, with the reason", async () => {
  const { route } = await start();
  const long = await route({ content: "word ".repeat(5000), model: "cheap" });
  expect(long.passed_over).toEqual([{ model: "home/small", reason: expect.stringMatching(/window of 4096/) }]);
  const image = [{ type: "image_url", image_url: { url: "data:image/png;base64,AAAA" } }];
  expect((await route({ content: image })).passed_over).toEqual([
    { model: "home/small", reason: "lacks the capability vision" },
  ]);
});

test("the model list gives true windows and prices, for aliases too", async () => {
  const { proxy } = await start();
  const { data } = await proxy.openai.models.list();
  expect(data.map(({ id }) => id)).toEqual(expect.arrayContaining(["auto", "cheap", "local", "a/big"]));
  expect(await proxy.openai.models.retrieve("local")).toMatchObject({ context_window: 4096, price: { input: 0 } });
  expect(await proxy.openai.models.retrieve("a/big")).toMatchObject({ context_window: 200_000, price: { input: 5 } });
  await expect(proxy.openai.models.retrieve("absent")).rejects.toMatchObject({ status: 404 });
});
