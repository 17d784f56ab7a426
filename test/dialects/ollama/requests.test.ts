import { describe, expect, it } from "vitest";
import { asArray, type JsonObject, textPart } from "../../../src/chat/index.ts";
import {
  ollamaBack as back,
  ollamaEmbeddings as embeddings,
  ollamaFront as front,
  ollamaGenerateBack,
  ollamaGenerateFront,
} from "../../../src/dialects/ollama/index.ts";
import { openaiChatBack, openaiCompletionsFront } from "../../../src/dialects/openai-chat/index.ts";
import { calling, failure, foreign, kindsOfFailure, OPTIONS, PNG, send, target } from "../harness.ts";

const call = (name: string, id?: string) => ({ id, function: { name, arguments: { path: "a" } } });
const result = (fields: JsonObject = {}) => ({ role: "tool", content: "text", ...fields });
const PINNED = { model: "m", truncate: false, shift: false };
const BODY = {
  messages: [
    { role: "system", content: "Be brief." },
    { role: "user", content: "Look", images: ["/9j/4AAQ"], novel: 1 },
    { role: "assistant", thinking: "Hm.", tool_calls: [call("read"), call("read")] },
    result(),
    result(),
  ],
  tools: [{ type: "function", function: { name: "read", parameters: { type: "object" } } }],
  options: { temperature: 0, num_predict: 7, mirostat: 2, num_ctx: 2048, num_gpu: 1 },
  format: "json",
  think: "low",
  novel: 2,
};

function answered(...messages: JsonObject[]) {
  const parts = front.decode({ messages }).messages.flatMap((message) => message.parts);
  return parts.flatMap((part) => (part.type === "tool_result" ? [part.callId] : []));
}

describe("a client's request", () => {
  it("pairs results that have no id or name by their order", () => {
    const { body, dropped } = send(openaiChatBack, front.decode(BODY));
    expect(body.messages.slice(1)).toMatchObject([
      { content: [{ text: "Look" }, { image_url: { url: "data:image/jpeg;base64,/9j/4AAQ" } }] },
      { tool_calls: [{ id: "call_2_0" }, { id: "call_2_1" }] },
      { tool_call_id: "call_2_0" },
      { tool_call_id: "call_2_1" },
    ]);
    expect(dropped).toEqual(["novel", "options.mirostat", "earlier_reasoning", "reasoning"]);
  });

  it("pairs by id or name where there is one", () => {
    const calls = { role: "assistant", tool_calls: [call("f", "a"), call("g", "b"), call("h", "c")] };
    expect(answered(calls, result({ tool_call_id: "c" }), result({ tool_name: "g" }), result())).toEqual([
      "c",
      "b",
      "a",
    ]);
    expect(answered(calls, result({ tool_call_id: "stray" }))).toEqual(["stray"]);
  });

  it("pairs a result anew behind a different call", () => {
    const same = result();
    const behind = (id: string) => answered({ role: "assistant", tool_calls: [call("f", id)] }, same);
    expect([behind("a"), behind("b")]).toEqual([["a"], ["b"]]);
  });

  it("decodes unchanged history once", () => {
    const next = front.decode({ messages: [...BODY.messages, { role: "user", content: "More" }] });
    for (const [index, message] of front.decode(BODY).messages.entries()) expect(next.messages[index]).toBe(message);
  });

  it("is either served or called invalid, however it is damaged", () => {
    const kinds = kindsOfFailure(BODY, (body) => [back, openaiChatBack].map((each) => send(each, front.decode(body))));
    expect(kinds).toEqual(["invalid_request"]);
    const messages = [{ role: "user", images: ["https://example.com/a.png"] }];
    expect(failure(() => front.decode({ messages })).details.param).toBe("messages[0].images[0]");
  });
});

describe("a request to Ollama", () => {
  it("passes through but for what would reload the model or cut the prompt", () => {
    const { body, dropped } = send(back, front.decode(BODY), target({ keepAlive: "30m" }, "reasoning"), 5);
    const options = { temperature: 0, num_predict: 5, mirostat: 2, num_ctx: 8192 };
    expect(body).toEqual({ ...BODY, ...PINNED, options, stream: true, keep_alive: "30m" });
    expect(dropped).toEqual(["options.num_ctx", "options.num_gpu"]);
  });

  it("asks only a model that can think to do so", () => {
    const { body, dropped } = send(back, front.decode(BODY));
    expect(body).not.toHaveProperty("think");
    expect(dropped).toContain("reasoning");
    expect(send(back, foreign({ reasoning: { effort: "none" } }), target({}, "reasoning")).body.think).toBe(false);
  });

  it("names each result's tool, shows its image afterwards, and is written once", () => {
    const parts = [
      { type: "tool_result", callId: "b", content: [textPart("shot"), PNG] },
      { type: "tool_result", callId: "a", content: [] },
    ] as const;
    const request = foreign({ messages: [calling("a", "b"), { role: "user", parts }] });
    expect(send(back, request).body.messages).toMatchObject([
      { tool_calls: [{ id: "a", function: { index: 0, arguments: {} } }, { id: "b" }] },
      { role: "tool", tool_name: "tool_b", tool_call_id: "b", content: "shot" },
      { role: "tool", tool_name: "tool_a", content: "" },
      { role: "user", images: ["iVBORw0K"] },
    ]);
    const [first, second] = [1, 2].map(() => asArray(back.encode(request, target(), OPTIONS).body.messages));
    expect(first?.every((message, index) => message === second?.[index])).toBe(true);
  });

  it("spells out the schema keywords that Ollama would discard", () => {
    const node = { type: "object", properties: { next: { $ref: "#/$defs/node" }, const: { oneOf: [{ const: 1 }] } } };
    const schema = { type: "object", $defs: { node }, properties: { head: { $ref: "#/$defs/node" } } };
    const { body } = send(back, foreign({ tools: [{ type: "function", name: "f", schema }] }));
    const head = { type: "object", properties: { next: {}, const: { anyOf: [{ enum: [1] }] } } };
    expect(body.tools[0].function.parameters).toEqual({ type: "object", properties: { head } });
  });

  it("offers only the tools that may be called", () => {
    const tools = ["f", "g"].map((name) => ({ type: "function", name, schema: {} }) as const);
    const forced = send(back, foreign({ tools, toolChoice: { name: "g" } }));
    expect(forced).toMatchObject({ body: { tools: [{ function: { name: "g" } }] }, dropped: ["tool_choice"] });
    expect(send(back, foreign({ tools, toolChoice: "none" })).body).not.toHaveProperty("tools");
  });

  it.each([
    [{ type: "image", source: { url: "https://example.com/a.png" } }, "URL"],
    [{ type: "document", source: { mediaType: "application/pdf", base64: "JVBE" } }, "documents"],
  ] as const)("is refused for what Ollama cannot read: %#", (part, cause) => {
    expect(back.refuses?.(foreign({ messages: [{ role: "user", parts: [part] }] }), target())).toContain(cause);
  });
});

describe("generating", () => {
  it("is a chat of one turn unless it is raw or has a suffix", () => {
    const body = { system: "Be brief.", prompt: "Why?", options: { mirostat: 2 } };
    expect(send(back, ollamaGenerateFront.decode(body))).toMatchObject({
      body: { messages: [{ content: "Be brief." }, { content: "Why?" }], options: { mirostat: 2 } },
      dropped: [],
    });
    expect(ollamaGenerateFront.decode({ prompt: "a", raw: true }).completion).toEqual({ prompt: "a" });
    expect(kindsOfFailure({ ...body, suffix: "b", images: [] }, ollamaGenerateFront.decode)).toEqual([
      "invalid_request",
    ]);
  });

  it("uses the model's template for a suffix, and none for a plain completion", () => {
    const sent = (body: JsonObject) => send(ollamaGenerateBack, openaiCompletionsFront.decode(body)).body;
    expect(sent({ prompt: "a", suffix: "b" })).toMatchObject({ ...PINNED, prompt: "a", suffix: "b", raw: false });
    expect(sent({ prompt: "a" })).toMatchObject({ prompt: "a", raw: true, stream: false });
  });
});

describe("embeddings", () => {
  it("answer each of the two routes in its own form", () => {
    expect(embeddings.decode({ prompt: "a" }).input).toEqual(["a"]);
    expect(embeddings.reply({ vectors: [[1]] }, "m", { prompt: "a" })).toEqual({ embedding: [1] });
    const reply = embeddings.reply({ vectors: [[1]], tokens: 2 }, "m", { input: "a" });
    expect(embeddings.read(reply)).toEqual({ vectors: [[1]], tokens: 2 });
  });

  it("are never made of a text cut short", () => {
    expect(embeddings.encode({ model: "x", input: ["a"] }, target()).body).toMatchObject({
      model: "m",
      truncate: false,
    });
  });
});
