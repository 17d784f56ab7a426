import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type JsonObject, type Message, textMessage, textPart } from "../../../src/chat/index.ts";
import { geminiBack as back } from "../../../src/dialects/gemini/index.ts";
import { geminiSchema, parametersSchema } from "../../../src/dialects/gemini/schema.ts";
import { generateSchema } from "../../support/simulator/gemini/schema.ts";
import { calling, foreign, OPTIONS, PNG, received, send, target } from "../harness.ts";

const ASKED = textMessage("user", "hi");
const answer = (callId: string, more = {}): Message => ({
  role: "user",
  parts: [{ type: "tool_result", callId, content: [textPart(callId)], ...more }],
});
const contents = (...messages: Message[]) => send(back, foreign({ messages })).body.contents;
const cleaned = (schema: JsonObject) => received(geminiSchema(schema));

describe("a history for Gemini", () => {
  it("answers a turn's calls in one turn, in their order, with images after them", () => {
    const turns = contents(
      ASKED,
      calling("a"),
      calling("b"),
      answer("b", { content: [PNG] }),
      answer("a", { isError: true }),
    );
    expect(turns).toMatchObject([
      { role: "user" },
      { role: "model", parts: [{ functionCall: { name: "tool_a" } }, { functionCall: { name: "tool_b" } }] },
      {
        role: "user",
        parts: [
          { functionResponse: { name: "tool_a", response: { error: "a" } } },
          { functionResponse: { name: "tool_b" } },
          { text: expect.stringContaining("tool call b") },
          { inlineData: { mimeType: "image/png" } },
        ],
      },
    ]);
  });

  it("returns Gemini's own signature and id, and marks another model's call as unsigned", () => {
    const seal = { dialect: "gemini", data: { signature: "signed", id: "g1" } } as const;
    const own: Message = {
      role: "assistant",
      parts: [{ type: "tool_call", id: "a", name: "f", arguments: "{}", seal }],
    };
    const [, first, result, second] = contents(ASKED, own, answer("a"), calling("b"), answer("b"));
    expect(first.parts).toEqual([{ functionCall: { id: "g1", name: "f", args: {} }, thoughtSignature: "signed" }]);
    expect(result.parts[0].functionResponse.id).toBe("g1");
    expect(second.parts[0].thoughtSignature).toBe("skip_thought_signature_validator");
  });

  it("opens with a user's turn and has no empty one", () => {
    expect(contents(calling("a"), answer("a"), textMessage("assistant", "")).map(({ role }: Message) => role)).toEqual([
      "user",
      "model",
      "user",
    ]);
  });

  it("is made of the same objects on the next turn", () => {
    const messages = [ASKED, calling("a"), answer("a")];
    const turns = (all: Message[]) =>
      back.encode(foreign({ messages: all }), target(), OPTIONS).body.contents as object[];
    const next = turns([...messages, calling("b"), answer("b")]);
    expect(turns(messages).every((turn, index) => turn === next[index])).toBe(true);
  });

  it.each([
    ["gemini-3.8-flash", "xhigh", { includeThoughts: true, thinkingLevel: "HIGH" }],
    ["gemini-2.5-pro", "medium", { includeThoughts: true, thinkingBudget: 8192 }],
    ["gemini-2.5-flash", "none", { thinkingBudget: 0 }],
  ] as const)("asks %s for %s effort in its own words", (id, effort, config) => {
    const { path, body } = send(back, foreign({ reasoning: { effort }, stream: true }), {
      ...target({}, "reasoning"),
      id,
    });
    expect(path).toBe(`/models/${id}:streamGenerateContent?alt=sse`);
    expect(body.generationConfig.thinkingConfig).toEqual(config);
  });
});

describe("a schema for Gemini", () => {
  it("loses unknown keywords, but not arguments of the same name", () => {
    const properties = { pattern: { type: "string" }, $id: { type: "string" } };
    const schema = { $id: "x", type: "object", properties, patternProperties: {}, required: ["pattern", "gone"] };
    expect(cleaned(schema)).toEqual({ type: "object", properties, required: ["pattern"] });
  });

  it.each([
    [{ enum: [1, 2] }, { type: "number", description: "(enum: [1,2])" }],
    [
      { type: "number", anyOf: [{ minimum: 1 }, { maximum: 0 }] },
      {
        anyOf: [
          { type: "number", minimum: 1 },
          { type: "number", maximum: 0 },
        ],
      },
    ],
    [{ const: "a" }, { type: "string", enum: ["a"] }],
    [{ type: ["integer", "null"] }, { type: "integer", nullable: true }],
    [{ anyOf: [{ type: "array" }, { type: "null" }] }, { type: "array", items: { type: "string" }, nullable: true }],
    [{ oneOf: [{ type: "string" }, { type: "number" }] }, { anyOf: [{ type: "string" }, { type: "number" }] }],
    [{ allOf: [{ $ref: "#/$defs/n" }], $defs: { n: { type: "number" } } }, { type: "number" }],
    [
      { properties: { next: { $ref: "#" } } },
      { type: "object", properties: { next: { type: "object", properties: { next: { type: "object" } } } } },
    ],
  ])("says %j another way", (schema, expected) => expect(cleaned(schema)).toEqual(expected));

  it("is absent for a tool without arguments", () => {
    expect(parametersSchema({ type: "object", properties: {} })).toBeUndefined();
  });

  it("stays small when references multiply", () => {
    const level = (n: number) => [
      n,
      { properties: { a: { $ref: `#/$defs/${n + 1}` }, b: { $ref: `#/$defs/${n + 1}` } } },
    ];
    const $defs = Object.fromEntries(Array.from({ length: 40 }, (_, n) => level(n)));
    expect(JSON.stringify(geminiSchema({ $ref: "#/$defs/0", $defs })).length).toBeLessThan(500_000);
  });

  it("is one that Gemini takes, whatever the client sent", () => {
    const { schema } = fc.letrec((tie) => {
      const keyword = fc.constantFrom(
        ..."type enum const items properties required anyOf oneOf allOf $ref a".split(" "),
      );
      const word = fc.constantFrom("object", "array", "string", "null", "a", "#", "#/properties/a", 1, null, true);
      const value = fc.oneof(
        { maxDepth: 4 },
        word,
        fc.array(fc.oneof(word, tie("schema")), { maxLength: 3 }),
        tie("schema"),
      );
      return { schema: fc.dictionary(keyword, value, { maxKeys: 4 }) };
    });
    const property = fc.property(schema, (each) => {
      const tools = [{ type: "function", name: "f", schema: each as JsonObject } as const];
      const { body } = send(back, foreign({ tools, format: { type: "schema", schema: each as JsonObject } }));
      expect(generateSchema.safeParse(body).error).toBeUndefined();
    });
    fc.assert(property, { numRuns: 300 });
  });
});
