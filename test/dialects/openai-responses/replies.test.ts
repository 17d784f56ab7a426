import { describe, expect, it } from "vitest";
import { type ChatEvent, foldEvents, type JsonObject, ProxyError } from "../../../src/chat/index.ts";
import {
  openaiResponsesBack as back,
  openaiResponsesFront as front,
} from "../../../src/dialects/openai-responses/index.ts";
import { sse } from "../../../src/dialects/shared/frames.ts";
import {
  expectAnySplit,
  expectRoundTrips,
  failure,
  head,
  kindsOfFailure,
  readPieces,
  readStream,
  relay,
  USAGE,
  writeStream,
  writeWhole,
} from "../harness.ts";
import { CODEX } from "./codex.ts";

const BODY = { input: "hi" };
const END: ChatEvent[] = [
  { type: "usage", usage: USAGE },
  { type: "stop", reason: "tool_calls" },
];
const call = (name: string, text: string): ChatEvent[] => [
  { type: "tool_call", id: `to_${name}`, name },
  { type: "tool_arguments", text },
];
const TURN: ChatEvent[] = [
  { type: "reasoning", text: "Hm" },
  { type: "seal", seal: { dialect: "openai-responses", data: { encrypted_content: "secret" } } },
  { type: "text", text: "5 €" },
  ...call("read", "{}"),
  ...END,
];
const stream = (...events: JsonObject[]) => events.map((event) => sse(event, String(event.type))).join("");
const eventsIn = (text: string) => [...text.matchAll(/^data: (.*)$/gm)].map(([, data = ""]) => JSON.parse(data));
const item = (stage: string, index: number, fields: JsonObject) => ({
  type: `response.output_item.${stage}`,
  output_index: index,
  item: fields,
});
const delta = (kind: string, index: number, text: string) => ({
  type: `response.${kind}.delta`,
  output_index: index,
  delta: text,
});
const completed = (response: JsonObject = {}) => ({ type: "response.completed", response });
const message = (text: string) => ({ type: "message", id: "msg_1", content: [{ type: "output_text", text }] });

describe("writing a response", () => {
  it("adds and finishes every item and part, in sequence and under stable ids", () => {
    const events = eventsIn(writeStream(front, BODY, TURN));
    const inItem = (...names: string[]) => ["output_item.added", ...names, "output_item.done"];
    const inPart = (part: string, text: string) => [`${part}.added`, `${text}.delta`, `${text}.done`, `${part}.done`];
    expect(events.map(({ type }) => type.replace("response.", ""))).toEqual([
      ...["created", "in_progress"],
      ...inItem(...inPart("reasoning_summary_part", "reasoning_summary_text")),
      ...inItem(...inPart("content_part", "output_text")),
      ...inItem("function_call_arguments.delta", "function_call_arguments.done"),
      "completed",
    ]);
    expect(events.map((event) => event.sequence_number)).toEqual([...events.keys()]);
    const { output } = events.at(-1).response;
    for (const event of events.slice(2, -1)) expect(event.item_id ?? event.item.id).toBe(output[event.output_index].id);
    expect(output).toEqual(writeWhole(front, BODY, TURN).output);
  });

  it("reads back as the same reply, streamed, relayed or whole", () => expectRoundTrips(front, back, BODY));

  it("turns calls back into the kinds of tool that were declared", () => {
    const calls = [
      ...call("exec", '{"input":"a\\nb"}'),
      ...call("docs__find", "{}"),
      ...call("tool_search", '{"q":"x"}'),
    ];
    expect(writeWhole(front, CODEX, [...calls, ...END]).output).toMatchObject([
      { type: "custom_tool_call", name: "exec", namespace: "functions", input: "a\nb" },
      { type: "function_call", name: "find", namespace: "docs", arguments: "{}" },
      { type: "tool_search_call", execution: "client", arguments: { q: "x" } },
    ]);
  });

  it("tells Codex that a message to another agent is not encrypted", () => {
    const parameters = { properties: { message: { type: "string", encrypted: true } } };
    const body = { ...BODY, tools: [{ type: "function", name: "spawn", parameters }] };
    expect(writeWhole(front, body, [...call("spawn", "{}"), ...END]).output[0].encrypted_function_args).toEqual([]);
  });

  it.each(['{"patch":"*** Begin"}', '"*** Begin"', "*** Begin"])("finds a custom tool's text in %s", (text) => {
    expect(writeWhole(front, CODEX, [...call("apply_patch", text), ...END]).output[0].input).toBe("*** Begin");
  });

  it("never shows another dialect's signature as encrypted content", () => {
    const seal = { dialect: "anthropic", data: { signature: "signed" } } as const;
    expect(writeStream(front, BODY, [{ type: "reasoning", text: "Hm" }, { type: "seal", seal }, ...END])).not.toMatch(
      /signed|encrypted/,
    );
  });

  it("passes on an upstream's unknown fields, items and events", () => {
    const novel = { type: "novel_call", id: "n_1" };
    const events = [item("added", 0, novel), { type: "response.novel", x: 1 }, item("done", 0, novel)];
    const relayed = eventsIn(relay(front, back, BODY, stream(...events, completed({ id: "resp_theirs", novel: 1 }))));
    expect(relayed.splice(0, 2)).toMatchObject([{ type: "response.created" }, { type: "response.in_progress" }]);
    expect(relayed).toMatchObject([...events, completed({ id: "resp_abc", store: true, novel: 1, output: [novel] })]);
  });

  it("writes anew from where a call is recovered from an upstream's text", () => {
    const frames = [item("added", 0, message("")), delta("output_text", 0, "See "), delta("output_text", 0, "<call>")];
    const writer = front.stream(head(front.decode(BODY)));
    const written = readPieces(back, stream(...frames, completed({ output: [message("See <call>")] }))).map(
      ({ events, frame }, index) => writer.write(index === 2 ? call("read", "{}") : events, frame),
    );
    expect(written.join("")).not.toContain("<call>");
    expect(writer.whole?.output).toMatchObject([message("See "), { type: "function_call", name: "read" }]);
  });

  it("ends a broken stream with an error and a failed response", () => {
    const text = front.stream(head(front.decode(BODY))).fail(new ProxyError("context_overflow", "Too long."));
    const error = { code: "context_length_exceeded" };
    expect(eventsIn(text).slice(2)).toMatchObject([
      { type: "error", error },
      { type: "response.failed", response: { error } },
    ]);
    expect(failure(() => readStream(back, text)).kind).toBe("context_overflow");
  });
});

describe("reading a response", () => {
  it("is the same wherever the bytes are split", () => {
    expectAnySplit(back, stream(item("added", 0, message("")), delta("output_text", 0, "5 €"), completed()));
  });

  it("puts interleaved calls one after the other", () => {
    const added = (index: number) =>
      item("added", index, { type: "function_call", call_id: `c${index}`, name: "read" });
    const piece = (index: number, text: string) => delta("function_call_arguments", index, text);
    const text = stream(added(0), added(1), piece(1, '{"b"'), piece(0, '{"a":1}'), piece(1, ":2}"), completed());
    expect(foldEvents(readStream(back, text))).toMatchObject({
      parts: [{ arguments: '{"a":1}' }, { arguments: '{"b":2}' }],
      stop: "tool_calls",
    });
  });

  it("takes what no delta said from the last event", () => {
    const text = stream(delta("output_text", 0, "He"), completed({ output: [message("Hello"), message("Again")] }));
    expect(foldEvents(readStream(back, text)).parts).toEqual([{ type: "text", text: "Hello\n\nAgain" }]);
  });

  it("seals reasoning with the finished item's encrypted content", () => {
    const reasoning = (content: string) => ({ type: "reasoning", id: "rs_1", encrypted_content: content });
    expect(readStream(back, stream(item("added", 0, reasoning("part")), item("done", 0, reasoning("whole"))))).toEqual([
      { type: "seal", seal: { dialect: "openai-responses", data: { id: "rs_1", encrypted_content: "whole" } } },
    ]);
  });

  it("counts each token in one bucket", () => {
    const usage = {
      input_tokens: 1000,
      input_tokens_details: { cached_tokens: 700, cache_write_tokens: 200 },
      output_tokens: 50,
      output_tokens_details: { reasoning_tokens: 40 },
    };
    const buckets = { input: 100, cacheRead: 700, cacheWrite: 200, output: 50, reasoning: 40 };
    expect(foldEvents(back.decode({ output: [], usage })).usage).toMatchObject(buckets);
  });

  it("gives no stop for a stream that was cut off, and no content for its opening", () => {
    expect(readStream(back, stream({ type: "response.created" }, item("added", 0, message(""))))).toEqual([]);
  });

  it("blames the upstream for any malformed reply", () => {
    const kinds = kindsOfFailure(writeWhole(front, BODY, TURN), back.decode);
    expect(kinds.filter((kind) => kind !== "upstream" && kind !== "bad_output")).toEqual([]);
  });
});
