import { expect, test } from "vitest";
import type { ChatRequest } from "../../src/chat/index.ts";
import { backFor } from "../../src/dialects/index.ts";
import { foreign, send, target } from "./harness.ts";

function dropped(fields: Partial<ChatRequest>) {
  const request = foreign({ dialect: "openai-chat", ...fields });
  const command = { ...target(), protocol: "command" } as const;
  return send(backFor(request, command), request, command, 512).dropped;
}

test("a command names each setting that its program ignores, once", () => {
  const sampling = { temperature: 0, topP: 0.9, stop: ["END"] };
  const names = dropped({ maxOutputTokens: 10, sampling, format: { type: "schema", schema: {} } });
  expect(names.sort()).toEqual(["format", "max_tokens", "stop", "temperature", "top_p"]);
});

test("a command names nothing that the client did not ask for", () => {
  expect(dropped({ format: { type: "json" }, reasoning: { effort: "none" } })).toEqual([]);
});
