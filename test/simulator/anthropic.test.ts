import Anthropic from "@anthropic-ai/sdk";
import { describe, expect, it } from "vitest";
import { json, outcome, simulate, text } from "./harness.ts";

const user = (content: unknown) => ({ role: "user", content });
const assistant = (content: unknown) => ({ role: "assistant", content });
const use = (id: string) => ({ type: "tool_use", id, name: "ls", input: {} });
const result = (id: string) => ({ type: "tool_result", tool_use_id: id, content: "ok" });
const said = (words: string) => ({ type: "text", text: words });
const marked = (words: string, ttl?: string) => ({ ...said(words), cache_control: { type: "ephemeral", ttl } });
const loop = (...answer: unknown[]) => [user("Hi"), assistant([use("a")]), user(answer)];
const thinking = { type: "enabled", budget_tokens: 1024 };

it.each([
  ["max_tokens: Field required", { max_tokens: undefined }],
  ["maximum allowed number of output tokens", { max_tokens: 200_000 }],
  ["stream_options: Extra inputs are not permitted", { stream_options: {} }],
  ["messages.0.content.0.extra: Extra inputs", { messages: [user([{ ...said("Hi"), extra: 1 }])] }],
  ["Input tag 'image_url'", { messages: [user([{ type: "image_url" }])] }],
  ["text content blocks must be non-empty", { messages: [user([said("")])] }],
  ["must have non-empty content", { messages: [user([])] }],
  ["without `tool_result` blocks immediately after: a", { messages: loop(said("No")) }],
  ["without `tool_result` blocks immediately after: a", { messages: loop(said("First"), result("a")) }],
  ["unexpected `tool_use_id`", { messages: loop(result("b")) }],
  ["ids must be unique", { messages: [...loop(result("a")), ...loop(result("a"))] }],
  ["id: String should match pattern", { messages: [user("Hi"), assistant([use("fn.read:3")])] }],
  ["tools.0.name: String should match", { tools: [{ name: "x".repeat(65), input_schema: { type: "object" } }] }],
  ["tools.0.input_schema: Field required", { tools: [{ name: "ls" }] }],
  ["Found 5", { system: new Array(4).fill(marked("a")), cache_control: { type: "ephemeral" } }],
  ["must not come after", { system: [marked("a"), marked("b", "1h")] }],
  ["must start with a thinking block", { thinking, messages: loop(result("a")) }],
  ["greater than `thinking.budget_tokens`", { thinking, max_tokens: 1024 }],
])("refuses with: %s", async (words, fields) => {
  const answer = await outcome(await simulate("anthropic"), fields);
  expect(answer).toMatch(/^400 .*invalid_request_error/);
  expect(answer).toContain(words);
});

it("takes sampling settings only under the older API version", async () => {
  const simulator = await simulate("anthropic");
  const headers = { "anthropic-version": "2026-10-21" };
  expect(await outcome(simulator, { temperature: 0 })).toMatch(/^200/);
  expect(await outcome(simulator, { temperature: 0 }, { headers })).toMatch(/^400 .*temperature/);
});

it("takes unknown fields and blocks when lenient", async () => {
  const simulator = await simulate("anthropic", { lenient: true });
  expect(await outcome(simulator, { novel: 1, messages: [user([{ type: "hologram" }])] })).toMatch(/^200/);
});

describe("signed thinking", () => {
  const think = async (model: string) => {
    const simulator = await simulate("anthropic", { models: [model] });
    simulator.script({ reasoning: "Hmm.", text: "Yes." });
    const { content } = await json(simulator);
    const replay = (first: string, blocks = content) => ({ messages: [user(first), assistant(blocks), user("And?")] });
    return { simulator, content, replay };
  };

  it("is taken back only by its issuer, and only unchanged", async () => {
    const { simulator, content, replay } = await think("claude-sonnet-4-6");
    expect(await outcome(simulator, replay("Edited"))).toMatch(/^200/);
    expect(await outcome(simulator, replay("Hi", [{ ...content[0], thinking: "Aha." }]))).toContain(
      "Invalid `signature`",
    );
    expect(await outcome(await simulate("anthropic"), replay("Hi"))).toContain("Invalid `signature`");
  });

  it("is bound to all that came before it on recent models", async () => {
    const { simulator, replay } = await think("claude-opus-5-5");
    const dropping = { type: "adaptive", block_binding: { prefix_mismatch_behavior: "drop_block" } };
    expect(await outcome(simulator, replay("Hi"))).toMatch(/^200/);
    expect(await outcome(simulator, replay("Edited"))).toContain("bound to a different conversation");
    expect(await outcome(simulator, { ...replay("Hi"), system: "New" })).toContain("bound to a different conversation");
    expect(await outcome(simulator, { ...replay("Edited"), thinking: dropping })).toMatch(/^200/);
  });
});

describe("the prompt cache", () => {
  it("does nothing without a mark, or below the minimum size", async () => {
    const simulator = await simulate("anthropic");
    for (const system of [text(2000), text(2000), [marked(text(900))], [marked(text(900))]])
      await json(simulator, { system });
    expect(simulator.bill).toMatchObject({ cacheRead: 0, cacheWrite: 0 });
  });

  it.each([
    [19, true],
    [20, false],
  ])("finds an entry %i blocks before a mark: %s", async (distance, found) => {
    const simulator = await simulate("anthropic");
    await json(simulator, { messages: [user([marked(text(2000))])] });
    const between = new Array(distance - 1).fill(said("more"));
    const { usage } = await json(simulator, { messages: [user([said(text(2000)), ...between, marked("end")])] });
    expect(usage.cache_read_input_tokens > 2000).toBe(found);
  });

  it("keeps a prefix for as long as its mark asks, at that life's price", async () => {
    let minutes = 0;
    const simulator = await simulate("anthropic", { now: () => minutes * 60_000 });
    const system = [marked(text(2000), "1h"), marked(text(1000))];
    const { usage } = await json(simulator, { system });
    const { ephemeral_1h_input_tokens: long, ephemeral_5m_input_tokens: short } = usage.cache_creation;
    expect([long, short]).toEqual([2003, 1003]);
    expect(simulator.bill.micros).toBe(
      Math.round(long * 6 + short * 3.75 + usage.input_tokens * 3 + usage.output_tokens * 15),
    );
    minutes = 6;
    await json(simulator, { system });
    expect(simulator.last.usage).toMatchObject({ cacheRead: long, cacheWrite: short, cacheWrite1h: 0 });
  });
});

it("lists models and counts tokens for free", async () => {
  const simulator = await simulate("anthropic");
  const { url, key, model } = simulator;
  const client = new Anthropic({ baseURL: url, apiKey: key, authToken: null });
  expect((await client.models.list()).data).toMatchObject([{ id: model }]);
  const counted = await client.messages.countTokens({ model, messages: [{ role: "user", content: text(100) }] });
  expect([counted.input_tokens, simulator.bill.calls]).toEqual([102, 0]);
});
