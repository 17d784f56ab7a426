import { describe, expect, it } from "vitest";
import { type Message, textMessage, textPart, withParts } from "../../../src/chat/index.ts";
import {
  openaiResponsesBack as back,
  openaiResponsesFront as front,
} from "../../../src/dialects/openai-responses/index.ts";
import { calling, failure, foreign, kindsOfFailure, OPTIONS, PNG, send, target } from "../harness.ts";
import { CODEX } from "./codex.ts";

const OPENAI = target({ openaiFields: true, promptCacheKey: true }, "reasoning");
const SEALED = { type: "reasoning", id: "rs_1", summary: [], encrypted_content: "secret" };
const ASKED = { role: "user", content: "hi" };

describe("reading a Responses request", () => {
  it("offers every tool that the client runs as a plain function", () => {
    const { tools } = front.decode(CODEX);
    expect(tools.map(({ type, name }) => `${type} ${name}`)).toEqual([
      "function apply_patch",
      "function tool_search",
      "hosted web_search",
      "function exec",
      "function docs__find",
      "function mcp__mail__send",
    ]);
    expect(tools[0]).toMatchObject({
      description: expect.stringContaining("start: PATCH"),
      schema: { required: ["input"] },
    });
  });

  it("gives calls in the history the names and arguments of those functions", () => {
    const calls = front.decode(CODEX).messages.flatMap(({ parts }) => parts.filter(({ type }) => type === "tool_call"));
    expect(calls).toMatchObject([
      { name: "exec", arguments: '{"input":"run(\\"ls\\")"}' },
      { name: "docs__find", arguments: '{"q":"x"}' },
      { name: "tool_search", arguments: '{"q":"mail"}' },
    ]);
  });

  it("gives the same objects for what the next turn repeats", () => {
    const [one, two] = [CODEX, { ...CODEX, input: [...CODEX.input, ASKED] }].map((body) => {
      const { system, messages, tools } = front.decode(body);
      return [...tools, ...system, ...messages];
    });
    expect(one?.every((each, index) => each === two?.[index])).toBe(true);
  });

  it("ties a request to its dialect only for content that would be missed", () => {
    const partOf = (item: object) => front.decode({ input: [item as never] }).messages[0]?.parts[0];
    expect(partOf({ type: "compaction", encrypted_content: "x" })).toMatchObject({ essential: true });
    expect(partOf({ role: "user", content: [{ type: "input_file", file_id: "f" }] })).toMatchObject({
      essential: true,
    });
    expect(partOf({ type: "web_search_call" })).toMatchObject({ essential: false });
  });

  it.each([
    [{}, "input"],
    [{ input: [{ role: "tool", content: "x" }] }, "input[0].role"],
    [{ input: [ASKED, { type: "function_call_output", output: "x" }] }, "input[1].call_id"],
    [{ input: "hi", background: true }, "background"],
    [{ input: "hi", conversation: "conv_1" }, "conversation"],
    [{ ...CODEX, tools: [{ type: "function", name: "docs__find" }] }, "tools"],
  ])("names the field at fault (%#)", (body, param) => {
    expect(failure(() => front.decode(body))).toMatchObject({ kind: "invalid_request", details: { param } });
  });

  it("answers any malformed body with invalid_request", () => {
    const body = { ...CODEX, text: { format: { type: "json_schema", schema: {} } }, input: [...CODEX.input, SEALED] };
    expect(kindsOfFailure(body, (each) => back.encode(front.decode(each), OPENAI, OPTIONS))).toEqual([
      "invalid_request",
    ]);
  });
});

describe("writing a Responses request", () => {
  it("passes its own dialect through, with unknown fields and items", () => {
    const body = { ...CODEX, novel: 1, input: [...CODEX.input, SEALED, { type: "novel_item", x: 1 }] };
    expect(send(back, front.decode(body), OPENAI)).toEqual({
      path: "/responses",
      body: { ...body, model: "m" },
      dropped: [],
    });
  });

  it("leaves no state at the endpoint", () => {
    const { body } = send(back, front.decode({ input: "hi", previous_response_id: "resp_1" }), OPENAI);
    const stateless = { store: false, include: ["reasoning.encrypted_content"], prompt_cache_key: "conversation" };
    expect(body).toEqual({ model: "m", input: "hi", ...stateless });
  });

  it("writes an edit over the client's own item", () => {
    const item = { type: "custom_tool_call_output", call_id: "c1", output: "long", novel: 1 };
    const request = front.decode({ input: [item] });
    const result = { type: "tool_result", callId: "c1", content: [textPart("short")] } as const;
    const messages = request.messages.map((message) => withParts(message, [result, textPart("A file changed.")]));
    expect(send(back, { ...request, messages }, OPENAI).body.input).toEqual([
      { ...item, output: "short" },
      { type: "message", role: "user", content: [{ type: "input_text", text: "A file changed." }] },
    ]);
  });

  it("leaves out, and names, reasoning that the endpoint did not issue", () => {
    const unsealed = { type: "reasoning", id: "rs_2", summary: [{ type: "summary_text", text: "Hm." }] };
    const call = send(back, front.decode({ input: [ASKED, unsealed] }), OPENAI);
    expect(call).toMatchObject({ body: { input: [ASKED] }, dropped: ["earlier_reasoning"] });
  });

  it("gives each part of another dialect's message an item", () => {
    const seal = { dialect: "openai-responses", data: { id: "rs_1", encrypted_content: "secret" } } as const;
    const messages: Message[] = [
      { role: "assistant", parts: [{ type: "reasoning", text: "", seal }, textPart("Look."), ...calling("a").parts] },
      { role: "user", parts: [{ type: "tool_result", callId: "a", content: [PNG] }] },
    ];
    const { body } = send(back, foreign({ system: [textMessage("system", "Be brief.")], messages }));
    expect(body.instructions).toBe("Be brief.");
    expect(body.input).toMatchObject([
      SEALED,
      { role: "assistant", content: "Look." },
      { type: "function_call", call_id: "a", name: "tool_a", arguments: "{}" },
      { type: "function_call_output", output: [{ type: "input_image", image_url: "data:image/png;base64,iVBORw0K" }] },
    ]);
  });

  it("carries tools and the output format, and names the parameters that it cannot", () => {
    const request = foreign({
      tools: [{ type: "function", name: "read", schema: {} }],
      toolChoice: { name: "read" },
      format: { type: "schema", schema: { type: "object" } },
      reasoning: { budgetTokens: 2000 },
      sampling: { temperature: 0, stop: ["END"] },
    });
    const { body, dropped } = send(back, request, OPENAI, 1);
    expect(body).toMatchObject({
      tools: [{ type: "function", name: "read", strict: false }],
      tool_choice: { type: "function", name: "read" },
      text: { format: { type: "json_schema", name: "response" } },
      reasoning: { effort: "low" },
      max_output_tokens: 16,
    });
    expect(dropped).toEqual(["temperature", "stop"]);
  });
});
