import { describe, expect, test } from "vitest";
import { type Message, type Part, textMessage, textPart, withParts } from "../../../src/chat/index.ts";
import { anthropicBack, anthropicFront } from "../../../src/dialects/anthropic/index.ts";
import { CLAUDE, claudeCodeBody, encode, foreign, MARK, native, target } from "./fixtures.ts";

const HEADERS = { "anthropic-version": "2026-10-21", "anthropic-beta": "one,context-1m-2025-08-07", "x-api-key": "k" };
const tools = [{ type: "function", name: "ls", schema: {} }] as const;
const call = (id: string, json = "{}"): Part => ({ type: "tool_call", id, name: "ls", arguments: json });
const result = (callId: string): Part => ({ type: "tool_result", callId, content: [textPart("ok")] });
const ask = textMessage("user", "Go");
const loop = (...parts: Part[]): Message[] => [
  ask,
  { role: "assistant", parts },
  { role: "user", parts: [result("a")] },
];

describe("from an Anthropic client", () => {
  test("passes everything on to Anthropic, as the same objects", () => {
    const body = { ...claudeCodeBody(), novelty: { a: 1 } };
    const { sent, headers, dropped, body: written } = encode(anthropicFront.decode(body), target(CLAUDE), HEADERS);
    expect(sent).toEqual(body);
    expect((written.messages as unknown[]).every((message, at) => message === body.messages[at])).toBe(true);
    expect(headers).toEqual({ "anthropic-version": "2026-10-21", "anthropic-beta": HEADERS["anthropic-beta"] });
    expect(dropped).toEqual([]);
  });

  test("an edited result keeps its mark and its unknown fields", () => {
    const block = { type: "tool_result", tool_use_id: "a", content: "long", cache_control: MARK, novelty: 1 };
    const request = native({ messages: [{ role: "user", content: [block], extra: 2 }] });
    const shorten = (part: Part) => ({ ...part, content: [textPart("short")] });
    const messages = request.messages.map((message) => withParts(message, message.parts.map(shorten)));
    const { sent } = encode({ ...request, messages });
    expect(sent.messages).toEqual([{ role: "user", content: [{ ...block, content: "short" }], extra: 2 }]);
  });

  test("another service gets no beta flags, beta fields, billing line or system turn", () => {
    const { sent, headers, dropped } = encode(anthropicFront.decode(claudeCodeBody()), target(), HEADERS);
    expect(headers).toEqual({ "anthropic-version": "2023-06-01" });
    expect(JSON.stringify(sent)).not.toMatch(
      /billing|defer_loading|scope|tool_reference|context_management|"role":"system/,
    );
    expect(dropped).toEqual(["context_management", "thinking", "anthropic-beta"]);
  });

  test("a smaller, older Claude gets a budget, no effort and no long-window flag", () => {
    const haiku = target({ anthropicBetas: true }, { contextWindow: 200_000, maxOutputTokens: 64_000 });
    const request = native({ max_tokens: 128_000, thinking: { type: "adaptive" }, output_config: { effort: "high" } });
    const { sent, headers } = encode(request, haiku, HEADERS);
    expect(sent).toMatchObject({ max_tokens: 64_000, thinking: { type: "enabled", budget_tokens: 16_384 } });
    expect(sent.output_config).toBeUndefined();
    expect(headers?.["anthropic-beta"]).toBe("one");
  });

  test("a model that we do not know is asked to think just as the client asked", () => {
    const fields = { thinking: { type: "adaptive" }, output_config: { effort: "high" } };
    expect(encode(native(fields), target({}, { capabilities: new Set(["chat"]) })).sent).toMatchObject(fields);
  });

  test("thinking goes off, with the edit that needs it, when the tool loop has no thinking block", () => {
    const { sent, dropped } = encode(anthropicFront.decode(claudeCodeBody()), target({ anthropicBetas: true }));
    expect([sent.thinking, sent.context_management, dropped]).toEqual([undefined, undefined, ["thinking"]]);
  });

  test("another model's reasoning and blank text, replayed by the client, are not sent", () => {
    const parts = [{ type: "reasoning", text: "Hmm" }, textPart("\n\n"), call("a")] as never;
    const head = { request: native(), id: "x", model: "m", inputTokens: 1 };
    const { content } = anthropicFront.reply({ parts, stop: "tool_calls", usage: {} as never }, head);
    const { sent, dropped } = encode(native({ messages: [{ role: "assistant", content }] }));
    expect(sent.messages[0].content).toEqual([{ type: "tool_use", id: "a", name: "ls", input: {} }]);
    expect(dropped).toEqual(["earlier_reasoning"]);
  });

  test("a budget becomes an effort for an adaptive model, and one that always thinks is not told to stop", () => {
    const budget = encode(native({ thinking: { type: "enabled", budget_tokens: 2000 } }), target(CLAUDE));
    expect(budget.sent).toMatchObject({ thinking: { type: "adaptive" }, output_config: { effort: "low" } });
    const off = encode(native({ thinking: { type: "disabled" }, temperature: 1 }), target({ thinking: "always" }));
    expect([off.sent.thinking, off.dropped]).toEqual([undefined, ["thinking off", "temperature"]]);
  });
});

describe("from another dialect", () => {
  test("parallel calls share one message, as do their results, and stay the same objects", () => {
    const own = (role: Message["role"], part: Part): Message => ({ role, parts: [part] });
    const calls = [call("a"), call("b", "{oops")].map((part) => own("assistant", part));
    const request = foreign({ tools, messages: [ask, ...calls, own("user", result("a")), own("user", result("b"))] });
    const to = target();
    const { sent, body } = encode(request, to);
    expect(sent.messages.slice(1)).toMatchObject([
      { role: "assistant", content: [{ input: {} }, { input: { INVALID_JSON: "{oops" } }] },
      { role: "user", content: [{ tool_use_id: "a", content: "ok" }, { tool_use_id: "b" }] },
    ]);
    expect((encode(request, to).body.messages as unknown[])[2]).toBe((body.messages as unknown[])[2]);
  });

  test("images and documents stay typed, also inside a result", () => {
    const image = { type: "image", source: { mediaType: "image/jpg", base64: "AA==" } } as const;
    const pdf = { type: "document", name: "a.pdf", source: { url: "https://example.com/a.pdf" } } as const;
    const answer: Message = { role: "user", parts: [{ type: "tool_result", callId: "a", content: [image, pdf] }] };
    const { sent } = encode(foreign({ tools, messages: loop(call("a")).with(2, answer) }));
    expect(sent.messages[2].content[0].content).toEqual([
      { type: "image", source: { type: "base64", media_type: "image/jpeg", data: "AA==" } },
      { type: "document", title: "a.pdf", source: { type: "url", url: pdf.source.url } },
    ]);
  });

  test("a kind of file that Anthropic cannot take makes the model ineligible", () => {
    const parts = [{ type: "image", source: { mediaType: "image/bmp", base64: "AA==" } }] as const;
    expect(anthropicBack.refuses?.(foreign({ messages: [{ role: "user", parts }] }), target())).toMatch(/image\/bmp/);
  });

  test("only Anthropic's own signatures are sent back, and thinking depends on them", () => {
    const thought = (dialect: "anthropic" | "gemini"): Part => ({
      type: "reasoning",
      text: "Hmm",
      seal: { dialect, data: { signature: "sig" } },
    });
    const send = (part: Part) =>
      encode(foreign({ tools, reasoning: { effort: "low" }, messages: loop(part, call("a")) })).sent;
    expect(send(thought("anthropic")).messages[1].content[0]).toEqual({
      type: "thinking",
      thinking: "Hmm",
      signature: "sig",
    });
    expect(send(thought("anthropic")).thinking).toEqual({ type: "enabled", budget_tokens: 2048 });
    expect(JSON.stringify(send(thought("gemini")))).not.toMatch(/thinking|sig/);
  });

  test("tool choice is kept, or named where the model refuses it", () => {
    const request = foreign({ tools, toolChoice: { name: "ls" }, parallelToolCalls: false });
    expect(encode(request).sent.tool_choice).toEqual({ type: "tool", name: "ls", disable_parallel_tool_use: true });
    const refusing = encode(request, target({ rejectsForcedTools: true }));
    expect([refusing.sent.tool_choice.type, refusing.dropped]).toEqual(["auto", ["tool_choice"]]);
  });

  test("sampling is brought into range, and what has no place is named", () => {
    const sampling = { temperature: 1.7, topP: 0.9, seed: 4, stop: ["END", "\n"] };
    const { sent, dropped } = encode(foreign({ sampling, unportable: ["logit_bias"] }));
    expect(sent).toMatchObject({ temperature: 1, stop_sequences: ["END"] });
    expect(dropped.toSorted()).toEqual(["logit_bias", "seed", "stop", "top_p"]);
    expect(encode(foreign({ sampling }), target({ rejectsSampling: true })).sent.temperature).toBeUndefined();
  });

  test("an output schema is closed, and a property named like a keyword survives", () => {
    const schema = { type: "object", properties: { minimum: { type: "number", minimum: 1 } } };
    expect(encode(foreign({ format: { type: "schema", schema } })).sent.output_config.format.schema).toEqual({
      type: "object",
      properties: { minimum: { type: "number", description: '{"minimum":1}' } },
      additionalProperties: false,
    });
  });

  test("a prefill is trimmed, or followed by a user turn where the model refuses one", () => {
    const request = foreign({ messages: [ask, textMessage("assistant", "The answer is ")] });
    expect(encode(request).sent.messages[1].content[0].text).toBe("The answer is");
    const { sent, dropped } = encode(request, target({ rejectsPrefill: true }));
    expect([sent.messages.at(-1).role, dropped]).toEqual(["user", ["prefill"]]);
  });
});
