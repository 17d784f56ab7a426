import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { type Dialect, type Message, type Part, textMessage, textPart } from "../../../src/chat/index.ts";
import { adapt } from "../../../src/dialects/adapt/index.ts";
import { startSimulator } from "../../support/simulator/index.ts";
import { CLAUDE, claudeCodeBody, encode, foreign, native, target } from "../anthropic/fixtures.ts";

const tools = [{ type: "function", name: "ls", schema: {} }] as const;
const call = (id: string, name = "ls"): Part => ({ type: "tool_call", id, name, arguments: "{}" });
const result = (callId: string): Part => ({ type: "tool_result", callId, content: [textPart("ok")] });
const assistant = (...parts: Part[]): Message => ({ role: "assistant", parts });
const user = (...parts: Part[]): Message => ({ role: "user", parts });
const ask = textMessage("user", "Go");
const plain = target();

function adapted(messages: Message[], back: Dialect = "anthropic", to = plain) {
  return adapt(foreign({ tools, messages }), to, back).request.messages;
}

const idsIn = (messages: readonly Message[]) =>
  messages.flatMap(({ parts }) =>
    parts.flatMap((part) => ("id" in part ? part.id : "callId" in part ? part.callId : [])),
  );

test("a request that needs no repair is the very same object", () => {
  const chat = foreign({ tools, messages: [ask, assistant(call("a")), user(result("a"))] });
  expect(adapt(chat, plain, "anthropic").request).toBe(chat);
  const claudeCode = native(claudeCodeBody());
  expect(adapt(claudeCode, target(CLAUDE), "anthropic").request).toBe(claudeCode);
});

test.each([
  ["fn.read:3", "anthropic", {}, /^[\w-]+$/],
  ["x".repeat(41), "openai-chat", {}, /^.{1,40}$/],
  ["call_abc", "openai-chat", { shortToolIds: true }, /^[a-zA-Z0-9]{9}$/],
  ["", "gemini", {}, /./],
] as const)("the id %j is replaced for %s on both call and result", (id, back, quirks, pattern) => {
  const [given, answered] = idsIn(adapted([ask, assistant(call(id)), user(result(id))], back, target(quirks)));
  expect(given).toMatch(pattern);
  expect(answered).toBe(given);
});

test("repeated ids become distinct, even when a later call has an earlier one's stand-in", () => {
  const turn = (id: string) => [assistant(call(id)), user(result(id))];
  const standIn = idsIn(adapted([...turn("0"), ...turn("0")]))[2] ?? "";
  const ids = idsIn(adapted([...turn("0"), ...turn("0"), ...turn(standIn)]));
  expect(new Set(ids).size).toBe(3);
  expect([ids[1], ids[3], ids[5]]).toEqual([ids[0], ids[2], ids[4]]);
});

test("long names are shortened everywhere, stay distinct, and are restored in the reply", () => {
  const [name, twin] = [`mcp.${"x".repeat(70)}_a`, `mcp.${"x".repeat(70)}_b`];
  const offered = [name, twin].map((each) => ({ ...tools[0], name: each }));
  const messages = [ask, assistant(call("a", name)), user(result("a"))];
  const { request, restore } = adapt(foreign({ tools: offered, messages, toolChoice: { name } }), plain, "anthropic");
  const [short = "", other] = request.tools.map((tool) => tool.name);
  expect(short).toMatch(/^[\w-]{1,64}$/);
  expect(other).not.toBe(short);
  expect([request.toolChoice, request.messages[1]?.parts[0]]).toMatchObject([{ name: short }, { name: short }]);
  expect(restore.push([{ type: "tool_call", id: "b", name: short }])).toEqual([{ type: "tool_call", id: "b", name }]);
});

test("results move up to their calls, a missing one is made, and a stray one becomes text", () => {
  const messages = adapted([
    assistant(call("a"), call("b")),
    textMessage("system", "Note"),
    user(result("a"), result("z")),
  ]);
  expect(messages.slice(1)).toMatchObject([
    { parts: [{ callId: "a" }] },
    { parts: [{ callId: "b", isError: true }] },
    { role: "user", parts: [{ text: "Note" }] },
    { parts: [{ text: "[Result of tool call z]" }, { text: "ok" }] },
  ]);
});

test("tool history becomes text only without tools, and only where the target needs that", () => {
  const request = foreign({ messages: [ask, assistant(call("a")), user(result("a"))] });
  expect(adapt(request, plain, "ollama").request).toBe(request);
  const { messages } = adapt(request, target({ toolHistoryNeedsTools: true }), "ollama").request;
  expect(messages.slice(1).map(({ parts }) => parts)).toEqual([
    [textPart("[Tool call a: ls {}]")],
    [textPart("[Result of tool call a]"), textPart("ok")],
  ]);
});

test("Claude Code's billing line goes, and its system turn stays in place as user text", () => {
  const { request } = adapt(native(claudeCodeBody()), plain, "ollama");
  expect(request.system).toMatchObject([{ parts: [{ text: "You are a coding agent." }] }]);
  expect(request.messages[1]).toEqual(textMessage("user", "Today is Monday."));
});

test("what only the client's provider knows is left out and named", () => {
  const seal = { dialect: "openai-responses", data: { encrypted_content: "x" } } as const;
  const search: Part = { type: "opaque", label: "web_search_call", essential: false, wire: {} };
  const original = foreign({
    dialect: "openai-responses",
    tools: [...tools, { type: "hosted", name: "web_search", wire: {} }],
    toolChoice: { name: "web_search" },
    messages: [ask, assistant({ type: "reasoning", text: "", seal }), assistant(search)],
  });
  const { request, dropped } = adapt(original, plain, "gemini");
  expect(request).toMatchObject({ tools, toolChoice: undefined, messages: [ask] });
  expect(dropped).toEqual(["web_search", "reasoning signature", "web_search_call"]);
  expect(adapt(original, plain, "openai-responses").request).toBe(original);
  const searching = target({}, { capabilities: new Set(["tools", "web_search"]) });
  expect(adapt(original, searching, "openai-chat").request.tools).toBe(original.tools);
});

test.each(["gemini", "openai-responses", "anthropic"] as const)(
  "a search that %s is not asked for is named",
  (back) => {
    const searching = target({}, { capabilities: new Set(["tools", "web_search"]) });
    const search = { type: "hosted", name: "web_search", wire: {} } as const;
    const original = foreign({ tools: [...tools, search], toolChoice: { name: "web_search" } });
    expect(adapt(original, searching, back)).toMatchObject({
      request: { tools, toolChoice: undefined },
      dropped: ["web_search"],
    });
  },
);

const id = fc.constantFrom("a", "b", "fn.read:3", "");
const words = fc.constantFrom("", " ", "Hello").map(textPart);
const calls = fc.tuple(id, fc.constantFrom("ls", "a.b")).map((pair) => call(...pair));
const history = fc.array(
  fc.oneof(
    fc.array(fc.oneof(words, calls), { maxLength: 3 }).map((parts) => assistant(...parts)),
    fc.array(fc.oneof(words, id.map(result)), { maxLength: 3 }).map((parts) => user(...parts)),
    fc.constant(textMessage("system", "Note")),
  ),
  { maxLength: 8 },
);

test("a later turn extends an earlier one with the same objects, whatever the history", () => {
  const property = fc.property(
    history,
    history,
    fc.constantFrom("anthropic", "openai-chat", "gemini"),
    (start, more, back) => {
      const earlier = [...start, ask, assistant(textPart("Done")), ask];
      const before = adapted(earlier, back);
      const after = adapted([...earlier, ...more], back);
      expect(before.every((message, index) => message === after[index])).toBe(true);
      expect(adapted(structuredClone(earlier), back)).toEqual(before);
    },
  );
  fc.assert(property, { numRuns: 300 });
});

const simulator = await startSimulator({ protocol: "anthropic", key: "key", record: false });
afterAll(() => simulator.close());

test("a strict Anthropic service accepts any history once it is adapted", async () => {
  const targets = fc.constantFrom(target(CLAUDE), target({ cacheMarks: true }));
  const property = fc.asyncProperty(history, targets, fc.boolean(), async (messages, to, offered) => {
    const request = foreign({ messages, tools: offered ? tools : [], reasoning: {}, sampling: { temperature: 0.2 } });
    const { headers, sent } = encode(request, to);
    const init = { method: "POST", headers: { ...headers, "x-api-key": "key" }, body: JSON.stringify(sent) };
    const reply = await fetch(`${simulator.url}/v1/messages`, init);
    expect(await reply.json()).toMatchObject({ type: "message" });
  });
  await fc.assert(property, { numRuns: 200 });
});
