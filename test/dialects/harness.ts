import fc from "fast-check";
import { expect } from "vitest";
import {
  type ChatEvent,
  type ChatRequest,
  foldEvents,
  type JsonObject,
  type Message,
  NO_USAGE,
  ProxyError,
  type Quirks,
  type Target,
  textMessage,
} from "../../src/chat/index.ts";
import type { Back, EncodeOptions, Front } from "../../src/dialects/codec.ts";
import { frameSplitter } from "../../src/dialects/shared/frames.ts";

export const USAGE = { ...NO_USAGE, input: 100, cacheRead: 900, output: 20 };
export const PNG = { type: "image", source: { mediaType: "image/png", base64: "iVBORw0K" } } as const;
export const OPTIONS: EncodeOptions = { cacheKey: "conversation", clientHeaders: {} };

export function target(quirks: Quirks = {}, ...more: ("reasoning" | "insert" | "web_search")[]): Target {
  const capabilities = new Set(["chat", "tools", "vision", ...more] as const);
  return { id: "m", protocol: "openai-chat", contextWindow: 8192, maxOutputTokens: 1024, capabilities, quirks };
}

/** A request as another dialect's front would give it. */
export function foreign(fields: Partial<ChatRequest> = {}): ChatRequest {
  const messages = [textMessage("user", "hi")];
  const empty = { wire: { secret_sauce: 1 }, system: [], tools: [], sampling: {}, unportable: [] };
  return { dialect: "anthropic", model: "auto", stream: false, messages, ...empty, ...fields };
}

export function calling(...ids: string[]): Message {
  return {
    role: "assistant",
    parts: ids.map((id) => ({ type: "tool_call", id, name: `tool_${id}`, arguments: "{}" })),
  };
}

/** A value as the other side receives it. */
export function received(value: unknown) {
  return JSON.parse(JSON.stringify(value));
}

export function send(back: Back, request: ChatRequest, to = target(), maxOutputTokens?: number) {
  return received(back.encode(request, to, { ...OPTIONS, maxOutputTokens }));
}

export function head(request: ChatRequest) {
  return { request, id: "abc", model: "m", inputTokens: 1 };
}

/** Each frame of a stream with its events, read in two pieces that meet at byte `cut`. */
export function readPieces(back: Back, text: string, cut = 0) {
  const bytes = Buffer.from(text);
  const splitter = frameSplitter(back.framing);
  const reader = back.stream();
  const frames = [...splitter.push(bytes.subarray(0, cut)), ...splitter.push(bytes.subarray(cut)), ...splitter.end()];
  return [
    ...frames.map((frame) => ({ frame, events: reader.read(frame) })),
    { frame: undefined, events: reader.end() },
  ];
}

export function readStream(back: Back, text: string, cut = 0) {
  return readPieces(back, text, cut).flatMap(({ events }) => events);
}

/** What a client gets of an upstream's stream in its own dialect. */
export function relay(front: Front, back: Back, body: JsonObject, text: string) {
  const writer = front.stream(head(front.decode(body)));
  return readPieces(back, text)
    .map(({ events, frame }) => writer.write(events, frame))
    .join("");
}

export function writeStream(front: Front, body: JsonObject, events: readonly ChatEvent[]) {
  const writer = front.stream(head(front.decode(body)));
  return events.map((event) => writer.write([event])).join("");
}

export function writeWhole(front: Front, body: JsonObject, events: readonly ChatEvent[], source?: JsonObject) {
  const reply = { usage: NO_USAGE, stop: "end" as const, ...foldEvents(events) };
  return received(front.reply(reply, head(front.decode(body)), source));
}

export function failure(action: () => unknown): ProxyError {
  try {
    action();
  } catch (error) {
    if (error instanceof ProxyError) return error;
    throw error;
  }
  throw new Error("Nothing was thrown.");
}

const words = fc.array(fc.string({ unit: "grapheme", minLength: 1, maxLength: 5 }), { maxLength: 3 });
const callArguments = fc.dictionary(fc.constantFrom("path", "€", "n"), fc.oneof(fc.string(), fc.nat()));

/** Complete replies: reasoning, text and calls, each in pieces. */
export const replies = fc
  .tuple(words, words, fc.array(fc.tuple(callArguments, fc.nat(12)), { maxLength: 3 }), fc.boolean())
  .map(([thoughts, texts, calls, cutShort]): ChatEvent[] => [
    ...thoughts.map((text) => ({ type: "reasoning", text }) as const),
    ...texts.map((text) => ({ type: "text", text }) as const),
    ...calls.flatMap(([values, cut], index): ChatEvent[] => [
      { type: "tool_call", id: `c${index}`, name: "read" },
      { type: "tool_arguments", text: JSON.stringify(values).slice(0, cut) },
      { type: "tool_arguments", text: JSON.stringify(values).slice(cut) },
    ]),
    { type: "usage", usage: USAGE },
    { type: "stop", reason: cutShort ? "length" : calls.length > 0 ? "tool_calls" : "end" },
  ]);

export function expectRoundTrips(front: Front, back: Back, body: JsonObject) {
  const property = fc.property(replies, (events) => {
    const streamed = writeStream(front, body, events);
    expect(foldEvents(readStream(back, streamed))).toEqual(foldEvents(events));
    expect(foldEvents(readStream(back, relay(front, back, body, streamed)))).toEqual(foldEvents(events));
    expect(foldEvents(back.decode(writeWhole(front, body, events)))).toEqual(foldEvents(events));
  });
  fc.assert(property);
}

export function expectAnySplit(back: Back, text: string) {
  const whole = readStream(back, text);
  expect(whole.at(-1)?.type).toBe("stop");
  for (let cut = 1; cut < Buffer.byteLength(text); cut++) expect(readStream(back, text, cut)).toEqual(whole);
}

/** Copies of the value with one of its parts, at any depth, replaced. */
function* damaged(value: unknown, by: unknown): Generator<unknown> {
  yield by;
  if (typeof value !== "object" || value === null) return;
  for (const [key, inner] of Object.entries(value)) {
    for (const changed of damaged(inner, by)) {
      yield Array.isArray(value) ? value.with(Number(key), changed) : { ...value, [key]: changed };
    }
  }
}

const ODD = [undefined, null, "", "constructor", 0, -1, 1.5, true, [], [null], {}, JSON.parse('{"__proto__":1}')];

/** Gives `use` the body with each part damaged in turn, and returns the kinds of error that this caused. */
export function kindsOfFailure(body: JsonObject, use: (body: JsonObject) => unknown) {
  const kinds = new Set<string>();
  for (const by of [...ODD, ...fc.sample(fc.jsonValue({ maxDepth: 2 }), 15)]) {
    for (const each of [...damaged(body, by)].slice(1)) {
      try {
        use(received(each));
      } catch (error) {
        if (!(error instanceof ProxyError)) throw error;
        kinds.add(error.kind);
      }
    }
  }
  return [...kinds];
}
