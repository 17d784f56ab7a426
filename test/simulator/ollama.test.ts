import { Ollama } from "ollama";
import { expect, it } from "vitest";
import { bagOfWords } from "../support/simulator/index.ts";
import { json, outcome, simulate, text } from "./harness.ts";

const user = (content: string) => ({ role: "user", content });

it.each([
  ["does not support thinking", { think: true }],
  ["does not support tools", { tools: [{ type: "function", function: { name: "ls" } }] }],
  ["required for image input", { messages: [{ ...user("Hi"), images: ["AAAA"] }] }],
  ["illegal base64", { messages: [{ ...user("Hi"), images: ["data:image/png;base64,AAAA"] }] }],
  ["cannot unmarshal", { messages: [{ role: "user", content: [{ type: "text", text: "Hi" }] }] }],
  [
    "cannot unmarshal",
    { messages: [{ role: "assistant", tool_calls: [{ function: { name: "ls", arguments: "{}" } }] }] },
  ],
  ["exceeds the available context size (4096", { messages: [user(text(5000))], truncate: false }],
])("refuses with: %s", async (words, fields) => {
  const simulator = await simulate("ollama", { models: { plain: { capabilities: ["chat"] } } });
  expect(await outcome(simulator, fields)).toContain(words);
});

it("silently drops the oldest messages past num_ctx, but not the system message", async () => {
  const simulator = await simulate("ollama");
  const messages = [{ role: "system", content: "Rules" }, user(text(3000, "old ")), user(text(3000)), user("Last")];
  expect((await json(simulator, { messages })).prompt_eval_count).toBeLessThan(3100);
  expect(simulator.last.prompt).toMatchObject({ system: "Rules", messages: [{ text: text(3000) }, { text: "Last" }] });
  expect((await json(simulator, { messages, options: { num_ctx: 8192 } })).prompt_eval_count).toBeGreaterThan(6000);
});

it("cuts a single long message from the front", async () => {
  const simulator = await simulate("ollama");
  const reply = await json(simulator, { messages: [user(`START${text(5000)}END`)] });
  expect(reply.prompt_eval_count).toBe(4096);
  expect(simulator.last.prompt.text).toMatch(/^(?!.*START).*END/);
});

it("stops at the end of the window when it may not shift", async () => {
  const simulator = await simulate("ollama", { respond: () => text(500) });
  const reply = await json(simulator, { shift: false, options: { num_ctx: 100 } });
  expect([reply.done_reason, reply.prompt_eval_count + reply.eval_count]).toEqual(["length", 100]);
});

it("reloads, and loses its cache, when a load option changes", async () => {
  const simulator = await simulate("ollama");
  const seen = [];
  const options = { num_ctx: 8192 };
  for (const change of [{}, { options: { temperature: 0 } }, { options }, { options, shift: false }]) {
    const reply = await json(simulator, { messages: [user(text(1000))], ...change });
    seen.push([simulator.reloads, reply.prompt_eval_cached_count > 0]);
  }
  expect(seen).toEqual([
    [0, false],
    [0, true],
    [1, false],
    [2, false],
  ]);
});

it("describes, loads and unloads its models for the official client", async () => {
  const simulator = await simulate("ollama", { models: { "coder:3b": { context_window: 8192 } } });
  const client = new Ollama({ host: simulator.url });
  const model = "coder:3b";
  expect(await client.version()).toHaveProperty("version");
  expect((await client.list()).models).toMatchObject([{ name: model, details: { parameter_size: "3.0B" } }]);
  expect(await client.show({ model })).toMatchObject({
    capabilities: ["completion", "tools", "vision", "thinking"],
    model_info: { "llama.context_length": 8192 },
  });
  expect(simulator.requests).toEqual([]);

  await client.generate({ model, prompt: "", options: { num_ctx: 100_000 } });
  expect((await client.ps()).models).toMatchObject([{ name: model, context_length: 8192 }]);
  await client.generate({ model, prompt: "", keep_alive: 0 });
  expect([(await client.ps()).models, simulator.reloads]).toEqual([[], 0]);
});

it("fills in the middle, and embeds only as much as fits", async () => {
  const models = {
    coder: { capabilities: ["chat", "insert"] },
    mini: { capabilities: ["embedding"], context_window: 2 },
  };
  const simulator = await simulate("ollama", { models, respond: ({ suffix }) => `before ${suffix}` });
  const client = new Ollama({ host: simulator.url });
  expect((await client.generate({ model: "coder", prompt: "a", suffix: "z" })).response).toBe("before z");
  expect((await client.embed({ model: "mini", input: ["one two three"] })).embeddings).toEqual([bagOfWords("one two")]);
  await expect(client.embed({ model: "mini", input: "one two three", truncate: false })).rejects.toThrow(
    "context length",
  );
});
