import { describe, expect, it } from "vitest";
import {
  openaiResponsesBack as back,
  openaiResponsesFront as front,
} from "../../../src/dialects/openai-responses/index.ts";
import { simulate, startProxy } from "../../support/proxy.ts";
import { OPTIONS, send, target } from "../harness.ts";
import { CODEX } from "./codex.ts";

const input = 'run("pwd")';
const CALLS = [
  { name: "exec", arguments: { input } },
  { name: "docs__find", arguments: { q: "y" } },
  { name: "tool_search", arguments: { q: "z" } },
];
const ITEMS = [
  { type: "custom_tool_call", id: expect.stringMatching(/^ctc_/), name: "exec", input },
  { type: "function_call", namespace: "docs", name: "find", arguments: '{"q":"y"}' },
  { type: "tool_search_call", execution: "client", arguments: { q: "z" } },
];

async function setUp(...toolCalls) {
  const upstream = await simulate("openai-responses");
  upstream.script({ toolCalls });
  const proxy = await startProxy({ endpoints: { other: upstream.endpoint() } });
  return { upstream, responses: proxy.openai.responses };
}

describe("a Responses server that is not OpenAI's", () => {
  it("gets Codex's tools and history as plain functions", () => {
    const { body } = send(back, front.decode({ ...CODEX, tool_choice: { type: "custom", name: "exec" } }));
    expect(body.tools.map(({ type, name }) => name ?? type)).toEqual([
      "apply_patch",
      "tool_search",
      "web_search",
      "exec",
      "docs__find",
      "mcp__mail__send",
    ]);
    expect(new Set(body.tools.map(({ type }) => type))).toEqual(new Set(["function", "web_search"]));
    expect(body.tool_choice).toEqual({ type: "function", name: "exec" });
    expect(body.input).toEqual([
      ...CODEX.input.slice(1, 4),
      { type: "function_call", call_id: "c1", name: "exec", arguments: JSON.stringify({ input: 'run("ls")' }) },
      { type: "function_call", call_id: "c2", name: "docs__find", arguments: '{"q":"x"}' },
      { type: "function_call_output", call_id: "c1", output: "a.ts" },
      CODEX.input[7],
      { type: "function_call", call_id: "c3", name: "tool_search", arguments: '{"q":"mail"}' },
      { type: "function_call_output", call_id: "c3", output: "These tools can now be called: mcp__mail__send" },
    ]);
  });

  it("gets plain and hosted tools as the client wrote them", () => {
    const tools = [
      { type: "mcp", server_label: "a" },
      { type: "function", name: "ls", novel: 1 },
      { type: "mcp", server_label: "b" },
    ];
    expect(send(back, front.decode({ input: "hi", tools })).body.tools).toEqual(tools);
  });

  it("gets the same objects for what the next turn repeats", () => {
    const to = target();
    const [one, two] = [CODEX, { ...CODEX }].map((sent) => {
      const { body } = back.encode(front.decode(sent), to, OPTIONS);
      return [body.tools, body.input].flat();
    });
    expect(one?.every((each, index) => each === two?.[index])).toBe(true);
  });

  it("has its calls put back as Codex declared them", async () => {
    const { responses } = await setUp(...CALLS);
    expect((await responses.create(CODEX)).output).toMatchObject(ITEMS);
  });

  it("has them put back in a stream too, whose JSON shows only for functions", async () => {
    const { responses } = await setUp(...CALLS);
    const events = [];
    for await (const event of await responses.create({ ...CODEX, stream: true })) events.push(event);
    const of = (name) => events.filter(({ type }) => type === `response.${name}`);
    expect(of("output_item.added").map(({ item }) => item.type)).toEqual(ITEMS.map(({ type }) => type));
    expect(of("output_item.done").map(({ item }) => item)).toMatchObject(ITEMS);
    expect(of("completed")[0].response.output).toMatchObject(ITEMS);
    expect(
      of("function_call_arguments.delta")
        .map(({ delta }) => delta)
        .join(""),
    ).toBe('{"q":"y"}');
    expect(of("custom_tool_call_input.done")).toMatchObject([{ input }]);
  });

  it("gets a shorter name where a namespace makes one too long", async () => {
    const { upstream, responses } = await setUp();
    const [namespace, name] = ["n".repeat(40), "t".repeat(40)];
    const tools = [{ type: "namespace", name: namespace, tools: [{ type: "function", name }] }];
    await responses.create({ input: "hi", tools });
    const [{ name: short }] = upstream.last.body.tools;
    upstream.script({ toolCalls: [{ name: short, arguments: {} }] });
    expect(short.length).toBeLessThanOrEqual(64);
    expect((await responses.create({ input: "Again", tools })).output).toMatchObject([{ namespace, name }]);
  });
});
