import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { FRONTS } from "../support/fronts.ts";
import { bearer } from "../support/proxy.ts";
import { COLD, cachingProxy, QUESTION, served } from "./fixtures.ts";

const user = (content) => ({ role: "user", content });
const TOOL = { type: "function", function: { name: "read", parameters: { type: "object" } } };
const CALL = { id: "c1", type: "function", function: { name: "read", arguments: "{}" } };

it("answers a repeated request for nothing, and enters the saving", async () => {
  const { proxy, model } = await cachingProxy();
  const first = await proxy.ask(QUESTION, COLD);
  const second = await proxy.ask(QUESTION, COLD);

  expect([await served(first), await served(second)]).toEqual(["miss: answer 1", "exact: answer 1"]);
  expect(model.requests).toHaveLength(1);
  expect(second.json.id).not.toBe(first.json.id);
  expect(second.json._proxy).toMatchObject({ cost_usd: 0, model_id: first.json._proxy.model_id });
  const { cost_usd } = first.json._proxy;
  expect((await proxy.admin("GET", "/v1/budget")).json.daily.spent_usd).toBe(cost_usd);
  expect((await proxy.admin("GET", "/admin/cache")).json).toMatchObject({ exact: 1, miss: 1, saved_usd: cost_usd });
});

it("still answers after a restart, with the budget spent", async () => {
  const { proxy, config } = await cachingProxy();
  await proxy.ask(QUESTION, COLD);
  const broke = await proxy.restart({ ...config, budget: { daily_usd: 0 } });
  expect(await served(broke.ask(QUESTION, COLD))).toBe("exact: answer 1");
  expect((await broke.ask("Another", COLD)).status).toBe(402);
});

it("misses when anything that shapes the reply differs", async () => {
  const { proxy, model } = await cachingProxy();
  const { key } = (await proxy.admin("POST", "/admin/keys", { name: "other" })).json;
  const variants = [
    [{}],
    [{}, bearer(key)],
    [{}, { "x-task-tier": "deep" }],
    [{ model: "cheap" }],
    [{ max_tokens: 500 }],
    [{ seed: 1 }],
    [{ reasoning_effort: "high" }],
    [{ logit_bias: { 1: 5 } }],
    [{ logit_bias: { 1: 6 } }],
    [{ messages: [{ role: "system", content: "Be brief." }, user(QUESTION)] }],
    [{ messages: [user("Hi"), { role: "assistant", content: "Hello" }, user(QUESTION)] }],
  ];
  for (const [index, [fields, headers]] of variants.entries()) {
    expect(await served(proxy.ask(QUESTION, { ...COLD, ...fields }, headers))).toBe(`miss: answer ${index + 1}`);
  }
  expect(model.requests).toHaveLength(variants.length);
});

it.each([
  ["a temperature", { temperature: 0.7 }],
  ["no temperature", { temperature: undefined }],
  ["tools", { tools: [TOOL] }],
  ["several choices", { n: 2 }],
  ["logprobs", { logprobs: true }],
  [
    "tool history",
    {
      messages: [
        user("Read it"),
        { role: "assistant", tool_calls: [CALL] },
        { role: "tool", tool_call_id: "c1", content: "x" },
        user(QUESTION),
      ],
    },
  ],
])("is bypassed by a request with %s", async (_, fields) => {
  const { proxy } = await cachingProxy();
  await proxy.ask(QUESTION, { ...COLD, ...fields });
  expect(await served(proxy.ask(QUESTION, { ...COLD, ...fields }))).toBe("bypass: answer 2");
});

it.each([
  ["cut short", { text: "half", stop: "length" }],
  ["refused", { text: "No.", stop: "refusal" }],
  ["empty", { text: "" }],
  ["broken off", { fault: "cut", text: "one two three" }],
  ["an error", { status: 400 }],
])("does not keep a reply that is %s", async (_, step) => {
  const { proxy, model } = await cachingProxy();
  model.script(step);
  await proxy.ask(QUESTION, { ...COLD, stream: true });
  expect(await served(proxy.ask(QUESTION, COLD))).toMatch(/^miss: answer/);
});

it("honours Cache-Control", async () => {
  const { proxy } = await cachingProxy();
  const ask = (value = "") => served(proxy.ask(QUESTION, COLD, { "cache-control": value }));
  expect(await ask("no-store")).toBe("bypass: answer 1");
  expect(await ask()).toBe("miss: answer 2");
  expect(await ask("No-Cache")).toBe("bypass: answer 3");
  expect(await ask("max-age=600")).toBe("exact: answer 3");
  expect(await ask("max-age=0")).toBe("bypass: answer 4");
  await sleep(1100);
  expect(await ask("max-age=1")).toBe("miss: answer 5");
});

it("is cleared by the admin, and by no one else", async () => {
  const { proxy } = await cachingProxy();
  await proxy.ask(QUESTION, COLD);
  expect((await proxy.call("DELETE", "/admin/cache")).status).toBe(401);
  expect(await served(proxy.ask(QUESTION, COLD))).toBe("exact: answer 1");
  await proxy.admin("DELETE", "/admin/cache");
  expect(await served(proxy.ask(QUESTION, COLD))).toBe("miss: answer 2");
});

it("forgets the oldest entries past its size", async () => {
  const { proxy } = await cachingProxy({ cache: { max_entries: 2 } });
  for (const question of ["one", "two", "three"]) await proxy.ask(question, COLD);
  expect(await served(proxy.ask("two", COLD))).toBe("exact: answer 2");
  expect(await served(proxy.ask("one", COLD))).toBe("miss: answer 4");
});

it("forgets entries past their time", async () => {
  const { proxy } = await cachingProxy({ cache: { ttl_hours: 20 / 3_600_000 } });
  await proxy.ask(QUESTION, COLD);
  await sleep(40);
  expect(await served(proxy.ask(QUESTION, COLD))).toBe("miss: answer 2");
});

it("retires a reply when its endpoint is set up otherwise", async () => {
  const { proxy, config, model } = await cachingProxy();
  await proxy.ask(QUESTION, COLD);
  const cloud = model.endpoint({ system_prompt: { append: "Answer in French." } });
  const changed = await proxy.restart({ ...config, endpoints: { cloud } });
  expect(await served(changed.ask(QUESTION, COLD))).toBe("miss: answer 2");
});

it("serves one dialect what another asked for", async () => {
  const { proxy } = await cachingProxy();
  await proxy.ask(QUESTION, { ...COLD, max_tokens: 500 }, bearer(proxy.key));
  const request = { ...COLD, model: "auto", max_tokens: 500, messages: [user(QUESTION)] };
  expect(await proxy.anthropic.messages.stream(request).finalText()).toBe("answer 1");
});

describe.each(Object.keys(FRONTS))("a hit for %s", (front) => {
  it.each([true, false])("keeps its reasoning, and the conversation can go on (streamed: %s)", async (stream) => {
    const { proxy, model } = await cachingProxy({ semantic: true, protocol: "anthropic" });
    model.script({ reasoning: "Let me think.", text: "Use reversed()." });
    const first = await FRONTS[front](proxy, !stream).say(QUESTION, { think: true });
    const chat = FRONTS[front](proxy, stream);

    expect(await chat.say(QUESTION, { think: true })).toEqual({ ...first, reasoning: "Let me think." });
    expect(model.requests).toHaveLength(1);
    expect((await chat.say("And in place?", { think: true })).text).toMatch(/^answer/);
  });
});
