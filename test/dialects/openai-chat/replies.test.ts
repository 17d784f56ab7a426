import OpenAI from "openai";
import { describe, expect, it } from "vitest";
import { type ChatEvent, foldEvents, type JsonObject, NO_USAGE, ProxyError } from "../../../src/chat/index.ts";
import { openaiChatBack as back, openaiChatFront as front } from "../../../src/dialects/openai-chat/index.ts";
import { upstreamFailure } from "../../../src/dialects/shared/failure.ts";
import { sse } from "../../../src/dialects/shared/frames.ts";
import {
  expectAnySplit,
  expectRoundTrips,
  failure,
  foreign,
  head,
  kindsOfFailure,
  readStream,
  relay,
  send,
  target,
  USAGE,
  writeStream,
  writeWhole,
} from "../harness.ts";

const PLAIN = { messages: [{ role: "user", content: "hi" }] };
const WITH_USAGE = { ...PLAIN, stream_options: { include_usage: true } };
const DONE = "data: [DONE]\n\n";
const usage = { prompt_tokens: 1000, completion_tokens: 20, prompt_tokens_details: { cached_tokens: 900 }, cost: 1 };

const chunk = (delta: JsonObject, finish_reason: string | null = null, index = 0) =>
  sse({ id: "up", model: "theirs", choices: [{ index, delta, finish_reason }] });
const ending = (finish = "stop") => chunk({}, finish) + sse({ id: "up", choices: [], usage }) + DONE;
const piece = (index: number | undefined, text: string, id?: string, name?: string) =>
  chunk({ tool_calls: [{ index, id, function: { name, arguments: text } }] });
const fold = (text: string) => foldEvents(readStream(back, text));

/** What the official client makes of a stream. */
function throughClient(text: string) {
  const client = new OpenAI({ apiKey: "none", fetch: async () => new Response(text) });
  return client.chat.completions.stream({ model: "m", messages: [] }).finalChatCompletion();
}

describe("reading a reply", () => {
  it("gives the same events wherever the bytes are split", () => {
    expectAnySplit(back, chunk({ reasoning: "€" }) + chunk({ content: "😀" }) + piece(0, "{}", "a", "ls") + ending());
  });

  it.each([
    ["share an index", piece(0, '{"x":1}', "a", "f") + piece(0, '{"y":2}', "b", "g")],
    [
      "have no index",
      piece(undefined, '{"x":', "a", "f") + piece(undefined, "1}") + piece(undefined, '{"y":2}', "b", "g"),
    ],
    ["interleave", piece(0, '{"x"', "a", "f") + piece(1, '{"y"', "b", "g") + piece(0, ":1}") + piece(1, ":2}")],
    ["repeat their names", piece(0, '{"x"', "a", "f") + piece(0, ":1}", "a", "f") + piece(1, '{"y":2}', "b", "g")],
    ["come twice", piece(0, '{"x":1}', "a", "f") + piece(0, '{"x":1}', "a", "f") + piece(1, '{"y":2}', "b", "g")],
    ["are named late", piece(0, "", "a") + piece(0, '{"x":1}', "", "f") + piece(1, '{"y":2}', "b", "g")],
  ])("keeps apart calls that %s", (_, text) => {
    expect(fold(text + ending())).toMatchObject({
      parts: [
        { id: "a", name: "f", arguments: '{"x":1}' },
        { id: "b", name: "g", arguments: '{"y":2}' },
      ],
      stop: "tool_calls",
    });
  });

  it("gives a bare call an id and empty arguments, and keeps a length stop", () => {
    const reply = fold(piece(0, "", undefined, "ls") + ending("length"));
    expect(reply).toMatchObject({ parts: [{ id: expect.stringMatching(/^call_/), arguments: "{}" }], stop: "length" });
  });

  it("lets no text cut into a call", () => {
    const { parts } = fold(piece(0, '{"x"', "a", "f") + chunk({ content: "\n" }) + piece(0, ":1}") + ending());
    expect(parts).toMatchObject([{ arguments: '{"x":1}' }, { text: "\n" }]);
  });

  it.each([
    [usage, USAGE],
    [{ prompt_tokens: 1000, completion_tokens: 20, prompt_cache_hit_tokens: 900 }, USAGE],
    [
      { prompt_tokens: 9, prompt_tokens_details: { cached_tokens: 2, cache_write_tokens: 3 } },
      { input: 4, cacheRead: 2, cacheWrite: 3 },
    ],
    [
      { prompt_tokens: 5, completion_tokens: 10, total_tokens: 515 },
      { input: 5, output: 510, reasoning: 500 },
    ],
  ])("counts usage in buckets that do not overlap: %#", (usage, expected) => {
    expect(foldEvents(back.decode({ choices: [{ message: {} }], usage })).usage).toEqual({ ...NO_USAGE, ...expected });
  });

  it("gives no stop for a stream that was cut off, but does not need [DONE]", () => {
    expect(fold(chunk({ content: "a" })).stop).toBeUndefined();
    expect(fold(chunk({ content: "a" }, "stop")).stop).toBe("end");
  });

  it("throws an error that comes under status 200", () => {
    expect(failure(() => fold(sse({ error: { message: "Rate limit reached" } }))).kind).toBe("rate_limited");
    expect(failure(() => fold(chunk({}, "error"))).kind).toBe("upstream");
    expect(failure(() => back.decode({})).kind).toBe("upstream");
  });

  it("blames only the upstream for a damaged body", () => {
    const tool_calls = [{ id: "a", function: { name: "f", arguments: "{}" } }];
    const message = { content: "a", reasoning_details: [{ type: "reasoning.text", text: "b" }], tool_calls };
    const kinds = kindsOfFailure({ choices: [{ index: 0, message, finish_reason: "stop" }], usage }, (body) =>
      writeWhole(front, PLAIN, back.decode(body), body),
    );
    expect(kinds.sort()).toEqual(["bad_output", "upstream"]);
  });

  it("seals reasoning so that the client's copy matches, and sends it back whole", async () => {
    const detail = (fields: JsonObject) => ({ type: "reasoning.text", index: 0, ...fields });
    const fragments = [detail({ text: "H" }), detail({ text: "m." }), detail({ signature: "sig" })];
    const stream = fragments.map((each) => chunk({ reasoning_details: [each] })).join("");
    const { parts } = fold(stream + chunk({ content: "ok" }) + ending());
    const copy = front.decode({ messages: [{ role: "assistant", content: "ok", reasoning_details: fragments }] });
    expect(copy.messages[0]?.parts).toEqual(parts);
    const request = foreign({ messages: [{ role: "assistant", parts }] });
    const { body } = send(back, request, target({ replayReasoning: "reasoning_details" }));
    expect(body.messages[0].reasoning_details).toEqual([detail({ text: "Hm.", signature: "sig" })]);
  });
});

describe("writing a reply", () => {
  const events: ChatEvent[] = [
    { type: "text", text: "ok" },
    { type: "tool_call", id: "a", name: "f", seal: { dialect: "gemini", data: { thought_signature: "theirs" } } },
    { type: "tool_arguments", text: "{}" },
    { type: "usage", usage: USAGE },
    { type: "stop", reason: "tool_calls" },
  ];

  it("says the same streamed, relayed and unstreamed", () => expectRoundTrips(front, back, WITH_USAGE));

  it("gives the official client the unstreamed reply's content", async () => {
    const { choices, usage } = writeWhole(front, PLAIN, events);
    expect(await throughClient(writeStream(front, WITH_USAGE, events))).toMatchObject({ choices, usage });
    expect(JSON.stringify(choices)).not.toContain("theirs");
  });

  it("shows usage only to a client that asked", () => {
    expect(writeStream(front, PLAIN, events)).not.toContain("usage");
    expect(relay(front, back, PLAIN, chunk({ content: "a" }) + ending())).not.toMatch(/usage|"choices":\[\]/);
  });

  it("passes on unknown fields, events and other choices", async () => {
    const first = sse({
      id: "up",
      novel: 1,
      choices: [{ index: 0, novel: 2, delta: { role: "assistant", novel: 3 } }],
    });
    const second = chunk({ role: "assistant", content: "b" }, "length", 1);
    const text = relay(front, back, WITH_USAGE, first + chunk({ content: "a" }) + second + ending("eos"));
    expect(await throughClient(text)).toMatchObject({
      id: "up",
      novel: 1,
      usage,
      choices: [
        { novel: 2, message: { content: "a", novel: 3 }, finish_reason: "eos" },
        { message: { content: "b" }, finish_reason: "length" },
      ],
    });
    const progress = "event: progress\ndata: half\n\n";
    expect(relay(front, back, PLAIN, progress + ending())).toContain(progress);
  });

  it("passes on a refusal and a custom tool's call once", async () => {
    const refused = await throughClient(relay(front, back, PLAIN, chunk({ refusal: "No." }) + ending()));
    expect(refused.choices[0]?.message).toMatchObject({ content: null, refusal: "No." });
    const custom = { index: 0, id: "a", type: "custom", custom: { name: "patch", input: "+x" } };
    const text = relay(front, back, PLAIN, chunk({ tool_calls: [custom] }) + ending("tool_calls"));
    expect(text.split(JSON.stringify(custom))).toHaveLength(2);
    expect(text).toContain('"finish_reason":"tool_calls"');
  });

  it("passes on an unstreamed reply", () => {
    const choice = (index: number) => ({
      index,
      message: { content: "a", reasoning: "b" },
      finish_reason: "stop",
      novel: 1,
    });
    const source = { id: "up", choices: [choice(0), choice(1)], usage, novel: 2 };
    expect(writeWhole(front, PLAIN, back.decode(source), source)).toMatchObject(source);
  });
});

describe("an error", () => {
  it("ends a stream in a way that the official client throws", async () => {
    const writer = front.stream(head(front.decode(PLAIN)));
    const text =
      writer.write([{ type: "text", text: "a" }]) + front.ping + writer.fail(new ProxyError("upstream", "It broke."));
    await expect(throughClient(text)).rejects.toThrow("It broke.");
  });

  it("keeps the words of an upstream of the same dialect", () => {
    const body = { error: { message: "Odd request.", novel: 1 } };
    expect(front.error(upstreamFailure("openai-chat", 400, body))).toBe(body);
  });

  it("words any overflow as OpenAI does", () => {
    const body = { error: { message: "prompt is too long: 9000 tokens > 8192 maximum" } };
    expect(front.error(upstreamFailure("anthropic", 400, body)).error).toMatchObject({
      code: "context_length_exceeded",
      message: expect.stringMatching(/maximum context length is 8192 tokens.*9000 tokens.*prompt is too long/),
    });
  });
});
