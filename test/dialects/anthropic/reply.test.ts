import fc from "fast-check";
import { expect, test } from "vitest";
import {
  type ChatEvent,
  eventsOf,
  foldEvents,
  type JsonObject,
  NO_USAGE,
  ProxyError,
  type ReplyPart,
} from "../../../src/chat/index.ts";
import { anthropicBack, anthropicFront } from "../../../src/dialects/anthropic/index.ts";
import { upstreamFailure } from "../../../src/dialects/shared/failure.ts";
import { framesOf, HEAD, readStream, sdkMessage, streamOf } from "./fixtures.ts";

const block = (index: number, content_block: JsonObject, ...deltas: JsonObject[]) => [
  { type: "content_block_start", index, content_block },
  ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
  { type: "content_block_stop", index },
];
const json = (partial_json: string) => ({ type: "input_json_delta", partial_json });
const usage = {
  input_tokens: 10,
  cache_read_input_tokens: 900,
  cache_creation_input_tokens: 90,
  cache_creation: { ephemeral_5m_input_tokens: 30, ephemeral_1h_input_tokens: 60 },
  output_tokens: 1,
};
const message = { id: "msg_1", type: "message", role: "assistant", model: "claude", content: [], usage, novelty: 1 };
const UPSTREAM: JsonObject[] = [
  { type: "message_start", message: { ...message, stop_reason: null, stop_sequence: null } },
  { type: "ping" },
  ...block(
    0,
    { type: "thinking", thinking: "", signature: "" },
    { type: "thinking_delta", thinking: "Prix: 5 €" },
    { type: "signature_delta", signature: "sig" },
  ),
  ...block(1, { type: "redacted_thinking", data: "secret" }),
  ...block(2, { type: "server_tool_use", id: "srv", name: "web_search", input: {} }, json('{"query":"x"}')),
  { type: "novel_event", value: 1 },
  ...block(
    3,
    { type: "text", text: "", citations: [] },
    { type: "citations_delta", citation: { cited_text: "x" } },
    { type: "text_delta", text: "Voilà 🙂", novelty: 2 },
  ),
  ...block(
    4,
    { type: "tool_use", id: "a", name: "ls", input: {}, caller: { type: "direct" } },
    json('{"p"'),
    json(":1}"),
  ),
  {
    type: "message_delta",
    delta: { stop_reason: "pause_turn", stop_sequence: null },
    usage: { input_tokens: null, output_tokens: 42 },
  },
  { type: "message_stop" },
];

function relay(stream: string, change = (event: ChatEvent) => event) {
  const [reader, writer] = [anthropicBack.stream(), anthropicFront.stream(HEAD)];
  return framesOf(stream)
    .map((frame) => writer.write(reader.read(frame).map(change), frame))
    .join("");
}

function whole(events: ChatEvent[], source?: JsonObject) {
  return anthropicFront.reply({ usage: NO_USAGE, stop: "end", ...foldEvents(events) }, HEAD, source);
}

test("reads seals, calls and usage buckets that do not overlap", () => {
  expect(foldEvents(readStream(streamOf(UPSTREAM)))).toMatchObject({
    parts: [
      { text: "Prix: 5 €", seal: { data: { signature: "sig" } } },
      { text: "", seal: { data: { redacted: "secret" } } },
      { text: "Voilà 🙂" },
      { id: "a", arguments: '{"p":1}' },
    ],
    usage: { input: 10, cacheRead: 900, cacheWrite: 30, cacheWriteLong: 60, output: 42 },
  });
});

test("a stream split at any byte reads the same", () => {
  const bytes = Buffer.from(streamOf(UPSTREAM));
  const expected = JSON.stringify(readStream(bytes));
  for (let at = 0; at < bytes.length; at++) {
    expect(JSON.stringify(readStream(bytes.subarray(0, at), bytes.subarray(at)))).toBe(expected);
  }
});

test("a call without arguments gets {} at its end, and a cut stream gets no stop", () => {
  const events = readStream(streamOf(block(0, { type: "tool_use", id: "a", name: "ls", input: {} }, json(""))));
  expect(events).toEqual([
    { type: "tool_call", id: "a", name: "ls" },
    { type: "tool_arguments", text: "{}" },
  ]);
});

test("an error inside a stream or a body is thrown", () => {
  const error = { type: "error", error: { type: "rate_limit_error", message: "Slow down" } };
  expect(() => readStream(streamOf([error]))).toThrow(expect.objectContaining({ kind: "rate_limited" }));
  expect(() => anthropicBack.decode(error)).toThrow("Slow down");
  expect(() => anthropicBack.decode({ choices: [] })).toThrow(ProxyError);
});

test("an Anthropic stream reaches an Anthropic client event for event", () => {
  expect(framesOf(relay(streamOf(UPSTREAM))).map(({ data }) => JSON.parse(data))).toEqual(UPSTREAM);
});

test("a repaired event wins over its source, streamed or not", async () => {
  const rename = (event: ChatEvent): ChatEvent => (event.type === "tool_call" ? { ...event, name: "list" } : event);
  const source = JSON.parse(JSON.stringify(await sdkMessage(streamOf(UPSTREAM))));
  const content = source.content.with(-1, { ...source.content.at(-1), name: "list" });
  expect((await sdkMessage(relay(streamOf(UPSTREAM), rename))).content).toEqual(content);
  expect(whole(anthropicBack.decode(source).map(rename), source)).toEqual({ ...source, content });
});

test("streamed and unstreamed replies agree, for the SDK and for our own reader", async () => {
  const words = fc.string({ minLength: 1, unit: "grapheme" });
  const seal = fc.record({ dialect: fc.constantFrom("anthropic", "gemini"), data: fc.record({ signature: words }) });
  const input = fc.dictionary(fc.constantFrom("a", "b"), words).map((value) => JSON.stringify(value));
  const part = fc.oneof(
    fc.record({ type: fc.constant("text"), text: words }),
    fc.record({ type: fc.constant("reasoning"), text: words, seal: fc.option(seal, { nil: undefined }) }),
    fc.record({ type: fc.constant("tool_call"), id: words, name: words, arguments: input }),
  ) as fc.Arbitrary<ReplyPart>;
  const stop = fc.constantFrom("end", "tool_calls", "length", "filtered");
  const counts = { input: 1, cacheRead: 2, cacheWrite: 3, cacheWriteLong: 4, output: 6, reasoning: 5 };
  const property = fc.asyncProperty(fc.array(part, { maxLength: 5 }), stop, async (parts, reason) => {
    const events = eventsOf({ parts, stop: reason, usage: counts });
    const writer = anthropicFront.stream(HEAD);
    const stream = anthropicFront.ping + events.map((event) => writer.write([event])).join("");
    const body = whole(events);
    const { content, stop_reason } = body;
    expect(await sdkMessage(stream)).toMatchObject({
      content,
      stop_reason,
      usage: { input_tokens: 1, output_tokens: 6 },
    });
    expect(foldEvents(readStream(stream))).toEqual(foldEvents(anthropicBack.decode(body)));
  });
  await fc.assert(property);
});

test("a stream that fails ends in an error that the SDK raises", async () => {
  const writer = anthropicFront.stream(HEAD);
  const stream = writer.write([{ type: "text", text: "Hal" }]) + writer.fail(new ProxyError("upstream", "It broke."));
  await expect(sdkMessage(stream)).rejects.toThrow("It broke.");
});

test("any upstream's overflow is worded so that Claude Code compacts", () => {
  const body = { error: { message: "This model's maximum context length is 8192 tokens. You sent 9000 tokens." } };
  for (const dialect of ["openai-chat", "anthropic"] as const) {
    expect(anthropicFront.error(upstreamFailure(dialect, 400, body)).error).toEqual({
      type: "invalid_request_error",
      message: expect.stringMatching(/^prompt is too long: 9000 tokens > 8192 maximum/),
    });
  }
});

test("Anthropic's own error reaches the client unchanged", () => {
  const body = {
    type: "error",
    error: { type: "invalid_request_error", message: "Invalid `signature`" },
    request_id: "r",
  };
  expect(anthropicFront.error(upstreamFailure("anthropic", 400, body))).toBe(body);
});
