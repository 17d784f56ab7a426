import { Ollama } from "ollama";
import { describe, expect, it } from "vitest";
import { type ChatEvent, foldEvents, type JsonObject, ProxyError } from "../../../src/chat/index.ts";
import {
  ollamaBack as back,
  ollamaFront as front,
  ollamaGenerateBack,
  ollamaGenerateFront,
} from "../../../src/dialects/ollama/index.ts";
import {
  expectAnySplit,
  expectRoundTrips,
  failure,
  head,
  kindsOfFailure,
  readStream,
  relay,
  USAGE,
  writeStream,
  writeWhole,
} from "../harness.ts";

const BODY = { messages: [{ role: "user", content: "hi" }] };
const lines = (...values: JsonObject[]) => values.map((value) => `${JSON.stringify(value)}\n`).join("");
const line = (message: JsonObject) => ({
  model: "theirs",
  created_at: "now",
  message: { role: "assistant", content: "", ...message },
  done: false,
});
const counts = { prompt_eval_count: 1000, prompt_eval_cached_count: 900, eval_count: 20 };
const LAST = { ...line({}), done: true, done_reason: "stop", eval_duration: 5, ...counts };
const CALL = { id: "a", novel: 1, function: { index: 0, name: "ls", arguments: { path: "€" } } };
const STREAM = [line({ thinking: "Hm." }), line({ content: "😀", novel: 2 }), line({ tool_calls: [CALL] }), LAST];

async function throughClient(text: string) {
  const client = new Ollama({ fetch: async () => new Response(text) });
  const received = [];
  for await (const each of await client.chat({ model: "m", stream: true })) received.push(each);
  return received;
}

describe("reading a reply", () => {
  it("gives the same events wherever the bytes are split", () => expectAnySplit(back, lines(...STREAM)));

  it("reports a tool stop, and cached tokens apart", () => {
    expect(foldEvents(readStream(back, lines(...STREAM)))).toMatchObject({ stop: "tool_calls", usage: USAGE });
  });

  it("finds an error on any line, and no stop in a stream that was cut off", () => {
    const text = lines(line({ content: "a" }), { error: "error parsing tool call: raw='{'" });
    expect(failure(() => readStream(back, text)).kind).toBe("bad_output");
    expect(readStream(back, lines(line({ content: "a" })))).toEqual([{ type: "text", text: "a" }]);
  });

  it("blames only the upstream for a damaged body", () => {
    const kinds = kindsOfFailure({ ...LAST, message: { content: "a", tool_calls: [CALL] } }, (body) =>
      writeWhole(front, BODY, back.decode(body), body),
    );
    expect(kinds.sort()).toEqual(["bad_output", "upstream"]);
  });
});

describe("writing a reply", () => {
  it("says the same streamed, relayed and unstreamed", () => expectRoundTrips(front, back, BODY));

  it("passes Ollama's own lines to the official client, pings and all", async () => {
    expect(await throughClient(front.ping + relay(front, back, BODY, lines(...STREAM)))).toEqual(STREAM);
  });

  it("keeps arguments that are not JSON for the model to see", () => {
    const events: ChatEvent[] = [
      { type: "tool_call", id: "a", name: "ls" },
      { type: "tool_arguments", text: '{"pa' },
    ];
    expect(writeWhole(front, BODY, events).message.tool_calls[0].function.arguments).toEqual({ INVALID_JSON: '{"pa' });
  });

  it("gives generated text as the response", () => {
    const events = ollamaGenerateBack.decode({ response: "x", done: true, ...counts });
    const streamed = writeStream(ollamaGenerateFront, { prompt: "a" }, events);
    expect(readStream(ollamaGenerateBack, streamed)).toEqual(events);
    expect(writeWhole(ollamaGenerateFront, { prompt: "a" }, events)).toMatchObject({ response: "x", ...counts });
  });

  it("fails in a way that the official client throws, with an overflow in Ollama's words", async () => {
    const overflow = new ProxyError("context_overflow", "No model fits.", { tokens: { sent: 900, limit: 800 } });
    const text = front.stream(head(front.decode(BODY))).fail(overflow);
    await expect(throughClient(text)).rejects.toThrow(
      /prompt too long; exceeded max context length by 100 .*No model fits/,
    );
  });
});
