import OpenAI from "openai";
import { describe, expect, it } from "vitest";
import { foldEvents } from "../../../src/chat/index.ts";
import {
  openaiCompletionsBack as back,
  openaiEmbeddings as embeddings,
  openaiCompletionsFront as front,
  openaiChatBack,
} from "../../../src/dialects/openai-chat/index.ts";
import { failure, kindsOfFailure, readStream, relay, send, target, writeWhole } from "../harness.ts";

describe("a legacy completion", () => {
  const body = { model: "m", prompt: "def f(", suffix: "):", max_tokens: 9, stop: ["\n"], echo: true };

  it("passes through, or is put in words for a chat model", () => {
    expect(send(back, front.decode(body), target(), 9)).toEqual({ path: "/completions", body, dropped: [] });
    const chat = send(openaiChatBack, front.decode(body));
    expect(chat.body.messages[1].content).toBe("<prefix>def f(</prefix><suffix>):</suffix>");
    expect(chat.dropped).toEqual(["echo"]);
  });

  it("takes one prompt, as text", () => {
    expect(failure(() => front.decode({ prompt: ["a", "b"] })).details.param).toBe("prompt");
    expect(kindsOfFailure(body, front.decode)).toEqual(["invalid_request"]);
  });

  it("says the same streamed and unstreamed", () => {
    const source = { choices: [{ index: 0, text: "x", finish_reason: "length" }] };
    const relayed = relay(front, back, body, `data: ${JSON.stringify(source)}\n\n`);
    expect(foldEvents(readStream(back, relayed))).toEqual(foldEvents(back.decode(source)));
    expect(writeWhole(front, body, back.decode(source))).toMatchObject({ ...source, object: "text_completion" });
  });
});

describe("embeddings", () => {
  it("reach the official client, which asks for base64", async () => {
    const fetch = async (_: unknown, init?: RequestInit) =>
      Response.json(embeddings.reply({ vectors: [[0.5, -2]], tokens: 3 }, "m", JSON.parse(String(init?.body))));
    const reply = await new OpenAI({ apiKey: "none", fetch }).embeddings.create({ model: "m", input: "a" });
    expect(reply).toMatchObject({ data: [{ embedding: [0.5, -2] }], usage: { prompt_tokens: 3 } });
  });

  it("are read in the order of the input, in either encoding", () => {
    const data = [
      { index: 1, embedding: "AACAPw==" },
      { index: 0, embedding: [2] },
    ];
    expect(embeddings.read({ data, usage: { prompt_tokens: 4 } })).toEqual({ vectors: [[2], [1]], tokens: 4 });
    expect(failure(() => embeddings.read({ data: [{ embedding: [] }] })).kind).toBe("upstream");
  });

  it("are made of text only", () => {
    expect(failure(() => embeddings.decode({ input: [[1, 2]] })).message).toContain("token ids");
    expect(kindsOfFailure({ input: ["a"], dimensions: 2 }, embeddings.decode)).toEqual(["invalid_request"]);
  });
});
