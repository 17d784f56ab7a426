import { describe, expect, it } from "vitest";
import { foldEvents, type JsonObject } from "../../../src/chat/index.ts";
import { geminiBack as back } from "../../../src/dialects/gemini/index.ts";
import { sse } from "../../../src/dialects/shared/frames.ts";
import { simulate, startProxy } from "../../support/proxy.ts";
import { expectAnySplit, failure, kindsOfFailure, readStream } from "../harness.ts";

const chunk = (parts: JsonObject[], finishReason?: string) => ({ candidates: [{ content: { parts }, finishReason }] });
const usageMetadata = {
  promptTokenCount: 1000,
  cachedContentTokenCount: 900,
  candidatesTokenCount: 10,
  thoughtsTokenCount: 500,
};
const PARTS = [
  { text: "Hm", thought: true },
  { text: "5 €" },
  { functionCall: { name: "read", args: { path: "a" } }, thoughtSignature: "signed" },
  { functionCall: { name: "list" } },
];
const WHOLE = { ...chunk(PARTS, "STOP"), usageMetadata };

describe("reading Gemini's reply", () => {
  it("gives the same reply streamed or whole, with thoughts counted as output", () => {
    const text = [...PARTS.map((part) => chunk([part])), chunk([], "STOP"), { usageMetadata }].map((each) => sse(each));
    for (const events of [back.decode(WHOLE), readStream(back, text.join(""))]) {
      expect(foldEvents(events)).toMatchObject({
        parts: [
          { type: "reasoning", text: "Hm" },
          { type: "text", text: "5 €" },
          { name: "read", arguments: '{"path":"a"}', seal: { dialect: "gemini", data: { signature: "signed" } } },
          { name: "list", arguments: "{}" },
        ],
        usage: { input: 100, cacheRead: 900, output: 510, reasoning: 500 },
        stop: "tool_calls",
      });
    }
  });

  it("is the same wherever the bytes are split", () => {
    expectAnySplit(back, sse(chunk(PARTS.slice(0, 2))) + sse({ ...chunk([], "MAX_TOKENS"), usageMetadata }));
  });

  it("gives each call an id of its own, even when Gemini repeats one", () => {
    const call = { functionCall: { id: "0", name: "list" } };
    const ids = back
      .decode(chunk([call, call], "STOP"))
      .flatMap((event) => (event.type === "tool_call" ? event.id : []));
    expect(new Set(ids).size).toBe(2);
  });

  it.each([chunk([], "SAFETY"), { promptFeedback: { blockReason: "OTHER" } }])(
    "reports a block as filtered (%#)",
    (body) => {
      expect(back.decode(body)).toEqual([{ type: "stop", reason: "filtered" }]);
    },
  );

  it("blames the model, not the server, for a malformed call", () => {
    expect(failure(() => back.decode(chunk([], "MALFORMED_FUNCTION_CALL"))).kind).toBe("bad_output");
  });

  it("gives no stop for a stream that was cut off", () => {
    expect(readStream(back, sse(chunk([{ text: "He" }])))).toEqual([{ type: "text", text: "He" }]);
  });

  it("blames the upstream for any malformed reply", () => {
    expect(kindsOfFailure(WHOLE, back.decode).sort()).toEqual(["bad_output", "upstream"]);
  });
});

describe("Gemini behind the proxy", () => {
  it("gets its signature back from a client that has no field for it", async () => {
    const gemini = await simulate("gemini");
    const { openai } = await startProxy({ endpoints: { gemini: gemini.endpoint() } });
    gemini.script({ toolCalls: [{ name: "list" }] });
    const request = { model: "auto", tools: [{ type: "function" as const, function: { name: "list" } }] };
    const asked = { role: "user", content: "What is here?" } as const;
    const { message } =
      (await openai.chat.completions.create({ ...request, messages: [asked] })).choices[0] ?? expect.fail();
    const result = { role: "tool", tool_call_id: message.tool_calls?.[0]?.id ?? "", content: "a.ts" } as const;
    await openai.chat.completions.create({ ...request, messages: [asked, message, result] });
    expect(JSON.stringify(gemini.last.body)).toMatch(/"thoughtSignature":"(?!skip_)/);
  });

  it("embeds each text", async () => {
    const embed = (text: string) => [text.length, 0];
    const gemini = await simulate("gemini", {
      models: { "gemini-embedding-2": { capabilities: ["embedding"] } },
      embed,
    });
    const { openai } = await startProxy({ endpoints: { gemini: gemini.endpoint() } });
    const { data } = await openai.embeddings.create({ model: "gemini-embedding-2", input: ["a", "bb"] });
    expect(data.map(({ embedding }) => [...embedding])).toEqual([embed("a"), embed("bb")]);
  });
});
