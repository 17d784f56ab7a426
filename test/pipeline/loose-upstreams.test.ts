import { expect, test } from "vitest";
import { endpointAt, serve } from "../endpoints/support.ts";
import { startProxy } from "../support/proxy.ts";

const HELLO = [{ role: "user", content: "Hello" }];
const sse = (...events) => events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join("");
const completion = (message) => JSON.stringify({ choices: [{ message, finish_reason: "stop" }] });
const line = (content, done) => `${JSON.stringify({ message: { content }, done })}\n`;

/** A proxy whose only endpoint answers every call with this text, and gives no content type. */
async function answering(text: string, settings = {}, config = {}) {
  const upstream = await serve(({ method }, response) => (method === "POST" ? void response.end(text) : 404));
  const proxy = await startProxy({ endpoints: { loose: endpointAt(upstream.url, settings) }, ...config });
  return { proxy, lastSent: () => JSON.parse(upstream.seen.findLast(({ body }) => body)?.body ?? "") };
}

test.each([
  ["JSON", "openai-chat", completion({ content: "Hi" })],
  ["events", "openai-chat", sse({ choices: [{ delta: { content: "Hi" }, finish_reason: "stop" }] })],
  ["indented JSON", "ollama", JSON.stringify({ message: { content: "Hi" }, done: true }, null, 2)],
  ["lines", "ollama", line("Hi", false) + line("", true)],
])("an upstream that always sends unlabelled %s serves streamed and whole replies", async (_, protocol, text) => {
  const { proxy } = await answering(text, { protocol });
  const streamed = await proxy.openai.chat.completions.stream({ model: "auto", messages: HELLO }).finalContent();
  expect([streamed, (await proxy.ask("Hello")).json.choices[0].message.content]).toEqual(["Hi", "Hi"]);
});

const MESSAGE = { type: "message", id: "m", role: "assistant", content: [{ type: "output_text", text: "Hi" }] };
const CALL = { type: "function_call", call_id: "c", name: "ls", arguments: "{}" };
const DELTA = { type: "response.output_text.delta", delta: "Hi" };

test.each([
  ["only the last event", []],
  ["only deltas", [DELTA]],
  ["an item that never closes", [{ type: "response.output_item.added", item: { ...MESSAGE, content: [] } }, DELTA]],
])("a Responses client sees each item open and close, given %s", async (_, events) => {
  const completed = { type: "response.completed", response: { output: [MESSAGE, CALL] } };
  const { proxy } = await answering(sse(...events, completed), { protocol: "openai-responses" });
  const seen: string[] = [];
  for await (const event of await proxy.openai.responses.create({ model: "auto", input: "Hello", stream: true })) {
    seen.push("item" in event ? `${event.type.split(".").at(-1)} ${event.item.type}` : event.type);
  }
  expect([seen[0], seen.at(-1)]).toEqual(["response.created", "response.completed"]);
  expect(seen.filter((each) => each.includes(" "))).toEqual([
    "added message",
    "done message",
    "added function_call",
    "done function_call",
  ]);
});

test("an unknown server gets back the reasoning that the client dropped from a tool turn", async () => {
  const calls = [{ id: "c", type: "function", function: { name: "ls", arguments: "{}" } }];
  const { proxy, lastSent } = await answering(completion({ reasoning_content: "Look first", tool_calls: calls }));
  const tools = [{ type: "function", function: { name: "ls" } }];
  await proxy.ask("Hello", { tools });
  const turn = [
    { role: "assistant", tool_calls: calls },
    { role: "tool", tool_call_id: "c", content: "a.ts" },
  ];
  await proxy.ask("", { tools, messages: [...HELLO, ...turn] });
  expect(lastSent().messages[1].reasoning_content).toBe("Look first");
});

const PAID = { models: { m: { price: { input: 0, output: 1000 } } } };

test("a guess at unreported usage charges no more than the output cap", async () => {
  const { proxy } = await answering(completion({ content: "word ".repeat(500) }), PAID);
  await proxy.ask("Hello", { max_tokens: 100 });
  expect((await proxy.get("/v1/budget")).json.daily.spent_usd).toBe(0.1);
});

test("the reply says when the budget lowered the output cap", async () => {
  const { proxy, lastSent } = await answering(completion({ content: "Hi" }), PAID, { budget: { daily_usd: 2 } });
  const { headers } = await proxy.ask("Hello", { max_tokens: 8000 });
  expect(headers.get("x-proxy-notes")).toBe(`the budget lowered the output cap to ${lastSent().max_tokens} tokens`);
});

test.each([{}, { "x-project": "app" }])("without a watcher, full injection costs only itself: %j", async (more) => {
  const { proxy, lastSent } = await answering(completion({ content: "Hi" }));
  const { status, headers } = await proxy.ask("Hello", {}, { "x-inject-context": "true", ...more });
  expect([status, lastSent().messages]).toEqual([200, HELLO]);
  expect(headers.get("x-proxy-notes")).toContain("deltaproxy-watch");
});

test("a request for a free model is not told to add a paid one", async () => {
  const { proxy } = await answering("", PAID);
  expect((await proxy.ask("Hello", { model: "free" })).json.error.message).toMatch(/ollama pull [^,]+$/);
});
