import { expect, it } from "vitest";
import { simulate, startProxy } from "../../support/proxy.ts";

async function setUp() {
  const mistral = await simulate("openai-chat", { vendor: "mistral", models: ["mistral-large-latest"] });
  const proxy = await startProxy({ endpoints: { mistral: mistral.endpoint() } });
  return { mistral, proxy };
}

it("streams from Mistral, which refuses stream_options, and gives the client its usage", async () => {
  const { proxy } = await setUp();
  const messages = [{ role: "user" as const, content: "Hi" }];
  const stream = proxy.openai.chat.completions.stream({
    model: "auto",
    messages,
    stream_options: { include_usage: true },
  });
  const { choices, usage } = await stream.finalChatCompletion();
  expect(choices[0]?.message.content).toBe("Hello from the simulator.");
  expect(usage?.completion_tokens).toBeGreaterThan(0);
});

it("gives Mistral a user message that follows a tool result, which it refuses as such", async () => {
  const { mistral, proxy } = await setUp();
  const messages = [
    { role: "user", content: "Read a.ts." },
    { role: "assistant", content: [{ type: "tool_use", id: "toolu_1", name: "read", input: {} }] },
    { role: "user", content: [{ type: "tool_result", tool_use_id: "toolu_1", content: "a" }] },
    { role: "system", content: "a.ts changed on disk." },
  ];
  const tools = [{ name: "read", input_schema: { type: "object" } }];
  expect((await proxy.post("/v1/messages", { max_tokens: 100, tools, messages })).status).toBe(200);
  expect(mistral.last.prompt.messages.at(-1)).toMatchObject({ role: "user", text: "a.ts changed on disk." });
});
