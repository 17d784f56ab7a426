import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { type ChatRequest, foldEvents, type JsonObject, promptTokens } from "../../../src/chat/index.ts";
import { anthropicBack } from "../../../src/dialects/anthropic/index.ts";
import { startSimulator } from "../../support/simulator/index.ts";
import { CLAUDE, encode, MARK, native, target } from "./fixtures.ts";

const LONG = { ...MARK, ttl: "1h" };
const text = (words: string, cache_control?: JsonObject) => ({ type: "text", text: words, cache_control });
const tools = [{ name: "ls", input_schema: { type: "object" } }];

/** One step of a tool loop, too wide for the 20 blocks that a read looks back. */
function step(id: string) {
  const chatter = Array.from({ length: 25 }, (_, line) => text(`Step ${id}, line ${line}`));
  return [
    { role: "assistant", content: [...chatter, { type: "tool_use", id, name: "ls", input: {} }] },
    { role: "user", content: [{ type: "tool_result", tool_use_id: id, content: "a.ts b.ts" }] },
  ];
}

test.each([
  ["nothing", undefined],
  ["only what a person typed", MARK],
])("each turn reads the whole of the last when the client marks %s", async (_, mark) => {
  const simulator = await startSimulator({ protocol: "anthropic", key: "key" });
  onTestFinished(() => simulator.close());
  const send = async (request: ChatRequest) => {
    const { headers, sent } = encode(request, target(CLAUDE));
    const init = { method: "POST", headers: { ...headers, "x-api-key": "key" }, body: JSON.stringify(sent) };
    const reply = await fetch(`${simulator.url}/v1/messages`, init);
    const { usage } = foldEvents(anthropicBack.decode((await reply.json()) as JsonObject));
    return { read: usage?.cacheRead, size: usage ? promptTokens(usage) : 0 };
  };
  const system = [text("Be careful with the code. ".repeat(400), mark), text("And brief.", mark)];
  const messages: JsonObject[] = [{ role: "user", content: [text("Look.", mark), text("Please.", mark)] }];
  let last = await send(native({ system, tools, messages }));
  for (const id of ["a", "b", "c"]) {
    messages.push(...step(id));
    const next = await send(native({ system, tools, messages }));
    expect(next.read).toBe(last.size);
    last = next;
  }
});

test("there are never more than four marks, long ones come first, and the newest turn has one", () => {
  const places = fc.uniqueArray(fc.nat(7), { maxLength: 4 }).map((list) => list.toSorted());
  const property = fc.property(places, fc.nat(4), (marked, long) => {
    const at = (place: number) => (marked.includes(place) ? (marked.indexOf(place) < long ? LONG : MARK) : undefined);
    const messages = [3, 4, 5, 6, 7].map((place) => ({
      role: place % 2 ? "user" : "assistant",
      content: [text("x", at(place))],
    }));
    const request = native({
      tools: [{ ...tools[0], cache_control: at(0) }],
      system: [text("a", at(1)), text("b", at(2))],
      messages,
    });
    const { sent, longCache } = encode(request, target(CLAUDE));
    const marks = JSON.stringify([sent.tools, sent.system, sent.messages]).match(/"ephemeral"(,"ttl")?/g) ?? [];
    expect(marks.map((mark) => (mark.includes("ttl") ? "L" : "s")).join("")).toMatch(/^(?=.{1,4}$)L*s*$/);
    expect(JSON.stringify(sent.messages.slice(-2))).toContain("ephemeral");
    expect(longCache).toBe(marks.some((mark) => mark.includes("ttl")));
  });
  fc.assert(property, { numRuns: 300 });
});

test("no marks are added beside one on the body, or for a service that needs none", () => {
  expect(encode(native({ cache_control: LONG }), target(CLAUDE))).toMatchObject({
    longCache: true,
    sent: { messages: [{ content: "Hi" }] },
  });
  expect(JSON.stringify(encode(native()).sent)).not.toContain("cache_control");
});
