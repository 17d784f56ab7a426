import { readFileSync } from "node:fs";
import { encode } from "gpt-tokenizer";
import { describe, expect, test } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";

const TOOLS = [
  {
    type: "function",
    function: {
      name: "read",
      parameters: { type: "object", properties: { path: { type: "string" } }, required: ["path"] },
    },
  },
];
const READ = { toolCalls: [{ name: "read", arguments: { path: "a.ts" } }] };
const SOURCE = readFileSync(import.meta.filename, "utf8");

/** A conversation that answers each tool call, and gives the model that served each turn. */
function converse(proxy, messages = []) {
  const turn = async (headers = {}) => {
    const { json } = await proxy.post("/v1/chat/completions", { messages, tools: TOOLS }, headers);
    const { message } = json.choices[0];
    const results = (message.tool_calls ?? []).map(({ id }) => ({ role: "tool", tool_call_id: id, content: "text" }));
    messages.push(message, ...results);
    return { ...json._proxy, usage: json.usage };
  };
  const say = (content, tier?) => {
    messages.push({ role: "user", content });
    return turn(tier && { "x-task-tier": tier });
  };
  return { turn, say, messages };
}

async function localAndCloud(config = {}) {
  const [ollama, cloud] = await Promise.all([simulate("ollama"), simulate("openai-chat")]);
  const proxy = await startProxy({ endpoints: { ollama: ollama.endpoint(), cloud: cloud.endpoint() }, ...config });
  return { ollama, cloud, proxy, chat: converse(proxy) };
}

test("a tool loop stays on its model, and the next question may go home", async () => {
  const { ollama, cloud, chat } = await localAndCloud();
  ollama.script({ status: 500 });
  cloud.script(READ, READ, "Done");
  const loop = [await chat.say("Read a.ts", "standard"), await chat.turn(), await chat.turn()];
  expect(loop.map(({ model_id }) => model_id)).toEqual(Array(3).fill(`cloud/${cloud.model}`));
  expect(loop[1].routing_reason).toMatch(/tool loop/);
  expect((await chat.say("Thanks")).model_id).toBe(`ollama/${ollama.model}`);
});

test("a bare continue inherits the tier, also after a restart", async () => {
  const { proxy, chat } = await localAndCloud();
  await chat.say("Hello", "deep");
  expect((await converse(await proxy.restart(), chat.messages).say("continue")).tier).toBe("deep");
});

test("a conversation moves down only when that repays the lost cache", async () => {
  const price = (input) => ({ input, output: input, cache_read: input / 10 });
  const cloud = await simulate("openai-chat", {
    models: { lesser: { tier: "standard", price: price(2) }, greater: { tier: "deep", price: price(3) } },
  });
  const { lesser, greater } = cloud.endpoint().models;
  const endpoints = {
    first: cloud.endpoint({ models: { lesser }, priority: 1 }),
    cloud: cloud.endpoint({ models: { greater } }),
  };
  const proxy = await startProxy({ endpoints });
  const short = converse(proxy);
  await short.say("A short question", "deep");
  expect((await short.say("Another", "trivial")).model_id).toBe("first/lesser");
  const long = converse(proxy);
  await long.say(SOURCE.repeat(10), "deep");
  expect(await long.say("Another", "trivial")).toMatchObject({
    model_id: "cloud/greater",
    routing_reason: expect.stringMatching(/would not repay/),
  });
});

test("a model that keeps writing invalid tool calls is escalated from", async () => {
  const { ollama, chat } = await localAndCloud();
  ollama.respond = () => ({ toolCalls: [{ name: "read", arguments: { file: 1 } }] });
  const turns = [await chat.say("Read a.ts", "operational"), await chat.turn(), await chat.turn()];
  expect(turns.map(({ model_id }) => model_id.split("/")[0])).toEqual(["ollama", "ollama", "cloud"]);
  expect(turns[2].routing_reason).toMatch(/invalid tool calls/);
});

test("the output cap is clamped to the model and to what is left of its window", async () => {
  const cloud = await simulate("anthropic", { models: { tight: { context_window: 12_000, max_output_tokens: 8192 } } });
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  await proxy.ask("Hello", { max_tokens: 32_000 });
  expect(cloud.last.prompt.maxTokens).toBe(8192);
  expect((await proxy.ask("word ".repeat(6000), { max_tokens: 32_000 })).status).toBe(200);
  expect(cloud.last.prompt.maxTokens + cloud.last.prompt.tokens).toBeLessThanOrEqual(12_000);
  const refused = await proxy.ask("word ".repeat(12_000));
  expect([refused.status, refused.json.error.code]).toEqual([400, "context_length_exceeded"]);
});

test.each([
  ["code", SOURCE],
  ["Chinese", "请把这个函数改成异步的，并且补上测试。".repeat(200)],
  ["hashes", Array.from({ length: 400 }, (_, index) => Math.sin(index).toString(36)).join("\n")],
])("after one reply, the estimate for %s is within 10% of the reported count", async (_, text) => {
  const usageOf = (prompt) => ({ prompt_tokens: encode(prompt.text).length, completion_tokens: 1 });
  const choices = [{ index: 0, message: { role: "assistant", content: "Yes" }, finish_reason: "stop" }];
  const headers = { "content-type": "application/json" };
  const respond = (prompt) => ({ raw: JSON.stringify({ choices, usage: usageOf(prompt) }), headers });
  const cloud = await simulate("openai-chat", { respond });
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  const chat = converse(proxy);
  await chat.say(text);
  const next = text.slice(0, text.length / 2);
  const { json } = await proxy.post("/v1/route", {
    messages: [...chat.messages, { role: "user", content: next }],
    tools: TOOLS,
  });
  const { usage } = await chat.say(next);
  expect(Math.abs(json.candidates[0].input_tokens / usage.prompt_tokens - 1)).toBeLessThan(0.1);
});

test("an absurd reported count does not make the conversation too long", async () => {
  const choices = [{ index: 0, message: { role: "assistant", content: "Yes" }, finish_reason: "stop" }];
  const cloud = await simulate("openai-chat");
  cloud.script({ raw: JSON.stringify({ choices, usage: { prompt_tokens: 1e9, completion_tokens: 1 } }) });
  const chat = converse(await startProxy({ endpoints: { home: cloud.endpoint({ local: true }) } }));
  await chat.say("Hello");
  expect((await chat.say("Hello again")).model_id).toBe(`home/${cloud.model}`);
});

describe("the judge", () => {
  // The analysis cannot place this.
  const VAGUE = "the thing from yesterday, but for the other one";
  async function judged(step) {
    const [judge, cloud] = await Promise.all([simulate("ollama", { models: ["tiny"] }), simulate("openai-chat")]);
    judge.script(step);
    const endpoints = { judge: judge.endpoint({ priority: 9 }), cloud: cloud.endpoint() };
    const proxy = await startProxy({ endpoints, routing: { judge: { model: "judge/tiny", timeout: 0.5 } } });
    return { judge, proxy };
  }

  test("settles an unsure tier, and is not asked when the client has set one", async () => {
    const { judge, proxy } = await judged("Deep.");
    expect((await proxy.ask(VAGUE)).json._proxy).toMatchObject({
      tier: "deep",
      routing_reason: expect.stringMatching(/judged/),
    });
    await proxy.ask(VAGUE, {}, { "x-task-tier": "standard" });
    expect(judge.requests).toHaveLength(1);
  });

  test.each([[{ fault: "hang" }], [{ status: 500 }], ["No idea"]])(
    "that answers %j costs only its feature",
    async (step) => {
      const { judge, proxy } = await judged(step);
      expect((await proxy.ask(VAGUE)).json._proxy.routing_reason).not.toMatch(/judged/);
      expect(judge.requests).toHaveLength(1);
    },
  );
});
