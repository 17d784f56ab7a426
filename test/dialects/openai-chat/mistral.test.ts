import { expect, it } from "vitest";
import { simulate, startProxy } from "../../support/proxy.ts";

it("streams from Mistral, which refuses stream_options, and gives the client its usage", async () => {
  const mistral = await simulate("openai-chat", { vendor: "mistral", models: ["mistral-large-latest"] });
  const proxy = await startProxy({ endpoints: { mistral: mistral.endpoint() } });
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
