import fc from "fast-check";
import { expect, test } from "vitest";
import { type Json, type JsonObject, ProxyError } from "../../../src/chat/index.ts";
import { anthropicFront } from "../../../src/dialects/anthropic/index.ts";
import { CLAUDE, claudeCodeBody, encode, native, target } from "./fixtures.ts";

const user = (...content: Json[]) => ({ messages: [{ role: "user", content }] });

test("reads what Claude Code sends", () => {
  const request = anthropicFront.decode(claudeCodeBody());
  expect(request.messages.map(({ role }) => role)).toEqual(["user", "system", "assistant", "user"]);
  expect(request.messages[2]?.parts).toMatchObject([{ id: "toolu_1", arguments: '{"file_path":"a.ts"}' }]);
  expect(request.messages[3]?.parts).toMatchObject([{ content: [{}, { text: "The tool Later is available." }] }]);
  expect(request).toMatchObject({ reasoning: { effort: "high" }, unportable: [], stream: true });
});

test("context management counts as lost on another dialect only when it clears something", () => {
  const context_management = { edits: [{ type: "clear_tool_uses_20250919", keep: { type: "tool_uses", value: 3 } }] };
  expect(anthropicFront.decode({ ...claudeCodeBody(), context_management }).unportable).toEqual(["context_management"]);
});

test("a count_tokens body needs neither max_tokens nor a model", () => {
  const request = anthropicFront.decode({ messages: [{ role: "user", content: "Hi" }] });
  expect(request).toMatchObject({ model: "auto", maxOutputTokens: undefined });
});

test("gives the same message for the same JSON object", () => {
  const body = claudeCodeBody();
  const [first, second] = [body, { ...body, messages: [...body.messages] }].map(anthropicFront.decode);
  expect(second?.messages[3]).toBe(first?.messages[3]);
  expect(second?.system[1]).toBe(first?.system[1]);
  expect(second?.tools[0]).toBe(first?.tools[0]);
});

test("a text document is text to other dialects, and an uploaded file ties the request to Anthropic", () => {
  const notes = { type: "document", title: "Notes", source: { type: "text", media_type: "text/plain", data: "abc" } };
  const upload = { type: "image", source: { type: "file", file_id: "file_1" } };
  const request = native(user(notes, upload));
  expect(request.messages[0]?.parts).toMatchObject([{ text: "Notes\nabc" }, { type: "opaque", essential: true }]);
  expect(encode(request).sent.messages[0].content).toEqual([notes, upload]);
});

test.each<[string, JsonObject]>([
  ["messages", { messages: [] }],
  ["messages.0.role", { messages: [{ role: "tool", content: "x" }] }],
  ["messages.0.content", { messages: [{ role: "user" }] }],
  ["messages.0.content.0.text", user({ type: "text" })],
  ["messages.0.content.0", user({ type: "tool_use", id: "a", name: "b", input: {} })],
  ["messages.0.content.0.source.data", user({ type: "image", source: { type: "base64", media_type: "image/png" } })],
  ["messages.0.content.0.content.0", user({ type: "tool_result", tool_use_id: "a", content: [1] })],
  ["system", { system: 3 }],
  ["max_tokens", { max_tokens: -1 }],
  ["tools.0.input_schema", { tools: [{ name: "a" }] }],
  ["tool_choice.type", { tool_choice: { type: "sometimes" } }],
  ["thinking.budget_tokens", { thinking: { type: "enabled" } }],
  ["output_config.format.schema", { output_config: { format: { type: "json_schema" } } }],
])("names %s when it is malformed", (param, fields) => {
  expect(() => native(fields)).toThrow(expect.objectContaining({ kind: "invalid_request", details: { param } }));
});

/** The value with one of its nodes, found by following `path`, replaced. */
function damaged(value: unknown, [step, ...path]: number[], replacement: unknown): unknown {
  if (step === undefined || typeof value !== "object" || value === null) return replacement;
  const entries = Object.entries(value).map(([key, item], index, all) => [
    key,
    index === step % all.length ? damaged(item, path, replacement) : item,
  ]);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

test("a damaged body is either served or refused as an invalid request", () => {
  const replacement = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom("image", "document", "search_result", "thinking", "tool_result", "enabled", { toString: 1 }),
  );
  const path = fc.array(fc.nat(20), { minLength: 1, maxLength: 8 });
  const targets = [target(), target(CLAUDE), target({ anthropicBetas: true, cacheMarks: true })];
  const property = fc.property(path, replacement, fc.constantFrom(...targets), (steps, value, to) => {
    try {
      expect(encode(anthropicFront.decode(damaged(claudeCodeBody(), steps, value) as JsonObject), to).path).toBe(
        "/messages",
      );
    } catch (error) {
      expect(error instanceof ProxyError ? error.kind : error).toBe("invalid_request");
    }
  });
  fc.assert(property, { numRuns: 2000 });
});
