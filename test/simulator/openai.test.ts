import OpenAI from "openai";
import { describe, expect, it } from "vitest";
import type { Simulator } from "../support/simulator/index.ts";
import { json, outcome, simulate } from "./harness.ts";

const clientOf = ({ url, key }: Simulator) => new OpenAI({ baseURL: `${url}/v1`, apiKey: key, maxRetries: 0 });
const hi = { role: "user", content: "Hi" };

describe("Chat Completions", () => {
  const asks = (id: string, more = {}) => ({
    role: "assistant",
    tool_calls: [{ id, type: "function", function: { name: "ls", arguments: "{}" } }],
    ...more,
  });
  const answers = (id: string, content: unknown = "ok") => ({ role: "tool", tool_call_id: id, content });
  const loop = (id: string, more = {}) => ({ messages: [hi, asks(id, more), answers(id)] });
  const image = [{ type: "image_url", image_url: { url: "data:image/png;base64,AAAA" } }];

  it.each([
    [undefined, "Unrecognized request argument supplied: top_k", { top_k: 1 }],
    [undefined, "did not have response messages: a", { messages: [hi, asks("a"), hi] }],
    [undefined, "must be a response to a preceeding message", { messages: [hi, answers("a")] }],
    [undefined, "maximum length 40", loop("x".repeat(41))],
    [undefined, "Image URLs are only allowed", { messages: [hi, asks("a"), answers("a", image)] }],
    [undefined, "does not match pattern", { tools: [{ type: "function", function: { name: "a.b" } }] }],
    [undefined, "only allowed when 'tools' are specified", { tool_choice: "auto" }],
    [undefined, "only allowed when 'stream' is enabled", { stream_options: { include_usage: true } }],
    ["openai", "Use 'max_completion_tokens' instead", { max_tokens: 10 }],
    ["deepseek", "must be passed back", loop("a")],
    ["mistral", "with a length of 9", loop("call_1")],
    ["mistral", "extra_forbidden", { store: false }],
    ["openrouter", "Invalid `signature`", loop("a", { reasoning_details: [{ signature: "made up" }] })],
  ] as const)("as vendor %s, refuses with: %s", async (vendor, words, fields) => {
    const answer = await outcome(await simulate("openai-chat", { vendor }), fields);
    expect(answer).toMatch(/^4(00|22)/);
    expect(answer).toContain(words);
  });

  it.each([
    ["deepseek", "reasoning_content"],
    ["mistral", "tool_calls"],
    ["openrouter", "reasoning_details"],
  ] as const)("as %s, gives %s that it takes back", async (vendor, field) => {
    const simulator = await simulate("openai-chat", { vendor });
    simulator.script({ reasoning: "Hmm.", toolCalls: [{ name: "ls" }] });
    const { message } = (await json(simulator)).choices[0];
    expect(message).toHaveProperty(field);
    expect(await outcome(simulator, { messages: [hi, message, answers(message.tool_calls[0].id)] })).toMatch(/^200/);
  });

  it("streams usage only when asked, in a chunk of its own", async () => {
    const simulator = await simulate("openai-chat");
    const asking = { stream_options: { include_usage: true } };
    expect(await outcome(simulator, {}, { stream: true })).not.toContain("usage");
    expect(await outcome(simulator, asking, { stream: true })).toMatch(/"choices":\[\],"usage":\{.*\n\ndata: \[DONE\]/);
  });
});

describe("Responses", () => {
  const call = { type: "function_call", call_id: "a", name: "ls", arguments: "{}" };
  const output = { type: "function_call_output", call_id: "a", output: "ok" };
  const reasoning = { type: "reasoning", id: "rs_1", summary: [] };

  it.each([
    ["Unknown parameter: 'max_tokens'", { max_tokens: 10 }],
    ["Expected a value >= 16", { max_output_tokens: 1 }],
    ["No tool output found for function call a", { input: [hi, call] }],
    ["No tool call found for function call output", { input: [hi, output] }],
    ["Expected an ID that begins with 'fc'", { input: [hi, { ...call, id: "toolu_1" }, output] }],
    ["Invalid value: 'input_text'", { input: [{ role: "assistant", content: [{ type: "input_text", text: "a" }] }] }],
    ["Items are not persisted", { input: [hi, reasoning, call, output] }],
    ["invalid_encrypted_content", { input: [hi, { ...reasoning, encrypted_content: "foreign" }, call, output] }],
  ])("refuses with: %s", async (words, fields) => {
    expect(await outcome(await simulate("openai-responses"), fields)).toContain(words);
  });

  it("opens and closes every item and part, with custom and namespaced calls", async () => {
    const simulator = await simulate("openai-responses");
    simulator.script({ text: "Ok", chunks: 1, toolCalls: [{ name: "patch", arguments: "*" }] });
    const tools: OpenAI.Responses.Tool[] = [
      { type: "namespace", name: "files", description: "", tools: [{ type: "custom", name: "patch" }] },
    ];
    const stream = clientOf(simulator).responses.stream({ model: simulator.model, input: "Hi", tools });
    const events = [];
    for await (const { type, sequence_number } of stream) events[sequence_number] = type.replace("response.", "");
    expect(events).toEqual([
      ...["created", "in_progress", "output_item.added", "content_part.added", "output_text.delta"],
      ...["output_text.done", "content_part.done", "output_item.done", "output_item.added"],
      ...["custom_tool_call_input.delta", "custom_tool_call_input.done", "output_item.done", "completed"],
    ]);
    expect((await stream.finalResponse()).output[1]).toMatchObject({ input: "*", namespace: "files" });
  });
});

it("completes text around a gap", async () => {
  const simulator = await simulate("openai-chat", { respond: ({ suffix }) => `before ${suffix}` });
  const reply = await clientOf(simulator).completions.create({ model: simulator.model, prompt: "a", suffix: "z" });
  expect(reply.choices).toMatchObject([{ text: "before z", finish_reason: "stop" }]);
});

it("embeds by shared words, unless told otherwise", async () => {
  const simulator = await simulate("openai-chat", { models: { small: { capabilities: ["embedding"] } } });
  const client = clientOf(simulator);
  const embed = async (input: string) => (await client.embeddings.create({ model: "small", input })).data[0]?.embedding;
  expect((await client.models.list()).data).toMatchObject([{ id: "small" }]);
  expect(await embed("Sort a list")).toEqual(await embed("a list, sort!"));
  expect(await embed("Sort a list")).not.toEqual(await embed("Sort a map"));
  simulator.embed = (text) => (text === "up" ? [1, 0] : { status: 503 });
  expect(await embed("up")).toEqual([1, 0]);
  await expect(embed("down")).rejects.toMatchObject({ status: 503 });
});
