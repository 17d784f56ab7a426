import { expect, test } from "vitest";
import { invalidCalls } from "../../src/dialects/index.ts";
import { ollamaBack } from "../../src/dialects/ollama/index.ts";
import { openaiResponsesFront } from "../../src/dialects/openai-responses/index.ts";
import { foreign, send } from "./harness.ts";

test.each(["#/$defs/either/anyOf/0", "#/$defs/a~1b"])("the reference %s keeps its type", ($ref) => {
  const $defs = { either: { anyOf: [{ type: "integer" }] }, "a/b": { type: "integer" } };
  const tools = [{ type: "function", name: "wait", schema: { properties: { n: { $ref } }, $defs } }] as const;
  const { parameters } = send(ollamaBack, foreign({ tools })).body.tools[0].function;
  expect(parameters.properties.n).toEqual({ type: "integer" });
  expect(invalidCalls([{ type: "tool_call", id: "a", name: "wait", arguments: '{"n":"x"}' }], tools)).toBe(1);
});

test("a URL in file_data is not taken for base64", () => {
  const url = "https://example.com/a.pdf";
  const input = [{ role: "user", content: [{ type: "input_file", file_data: url }] }];
  expect(openaiResponsesFront.decode({ input }).messages[0]?.parts).toMatchObject([{ source: { url } }]);
});
