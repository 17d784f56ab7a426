import { expect, it } from "vitest";
import { json, outcome, simulate } from "./harness.ts";

const hi = { role: "user", parts: [{ text: "Hi" }] };
const call = { functionCall: { name: "ls", args: {} } };
const answer = { role: "user", parts: [{ functionResponse: { name: "ls", response: { output: "ok" } } }] };
const model = (...parts: object[]) => ({ role: "model", parts });
const declare = (schema: object, field = "parameters") => ({
  tools: [{ functionDeclarations: [{ name: "ls", [field]: { type: "object", properties: { pattern: schema } } }] }],
});

it.each([
  ['Unknown name \\"additionalProperties\\"', declare({ type: "object", additionalProperties: false })],
  ['Unknown name \\"$ref\\"', declare({ $ref: "#/a" })],
  ["TYPE_STRING", declare({ type: "integer", enum: [1, 2] })],
  ["cannot start list", declare({ type: ["string", "null"] })],
  ["items: must be specified", declare({ type: "array" })],
  ["Please use a valid role", { contents: [{ ...hi, role: "assistant" }] }],
  ["must have one initialized field", { contents: [{ parts: [{ text: "" }] }] }],
  ["number of function response parts", { contents: [hi, model(call, call), answer, answer] }],
  ["immediately after a function call turn", { contents: [hi, answer] }],
  ["missing a thought_signature", { contents: [hi, model(call), answer] }],
  ["Corrupted thought signature", { contents: [hi, model({ ...call, thoughtSignature: "Zm9yZWlnbg==" }), answer] }],
])("refuses with: %s", async (words, fields) => {
  const refusal = await outcome(await simulate("gemini"), fields);
  expect(refusal).toMatch(/^400 .*INVALID_ARGUMENT/);
  expect(refusal).toContain(words);
});

it.each([
  ["an argument named like a keyword", declare({ type: "string" })],
  ["any JSON Schema in parametersJsonSchema", declare({ $ref: "#/a" }, "parametersJsonSchema")],
  ["an unsigned call from an earlier turn", { contents: [hi, model(call), answer, model({ text: "Ok" }), hi] }],
  [
    "the placeholder signature",
    { contents: [hi, model({ ...call, thoughtSignature: "skip_thought_signature_validator" }), answer] },
  ],
])("takes %s", async (_, fields) => {
  expect(await outcome(await simulate("gemini"), fields)).toMatch(/^200/);
});

it("counts thoughts apart from the answer, and shows them only on request", async () => {
  const simulator = await simulate("gemini", { respond: () => ({ reasoning: "Let me think", text: "Yes." }) });
  const hidden = await json(simulator);
  const shown = await json(simulator, { generationConfig: { thinkingConfig: { includeThoughts: true } } });
  expect(hidden.usageMetadata).toMatchObject({ thoughtsTokenCount: 3, candidatesTokenCount: 1 });
  expect(hidden.candidates[0].content.parts).toEqual([{ text: "Yes." }]);
  expect(shown.candidates[0].content.parts[0]).toEqual({ text: "Let me think", thought: true });
});

it("lists models, counts tokens and embeds", async () => {
  const { url, key } = await simulate("gemini", { models: { chat: {}, vectors: { capabilities: ["embedding"] } } });
  const ask = async (path: string, body?: object) =>
    (
      await fetch(`${url}/v1beta/models${path}?key=${key}`, body && { method: "POST", body: JSON.stringify(body) })
    ).json();
  expect(await ask("")).toMatchObject({ models: [{ name: "models/chat" }, { name: "models/vectors" }] });
  expect(await ask("/chat:countTokens", { contents: [hi] })).toEqual({ totalTokens: 3 });
  const request = { content: hi, outputDimensionality: 1 };
  expect(await ask("/vectors:embedContent", request)).toEqual({ embedding: { values: [1] } });
  expect(await ask("/vectors:batchEmbedContents", { requests: [request] })).toEqual({ embeddings: [{ values: [1] }] });
});
