import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";

const hello = (content = "Hello") => ({ model: "auto", messages: [{ role: "user", content }] });

it("serves from the second key when the first is invalid, and then leaves the first alone", async () => {
  const cloud = await simulate("openai-chat");
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint({ keys: ["sk-revoked-key", cloud.key] }) } });
  const attempts = [];
  for (const content of ["one", "two", "three"]) {
    const { response } = await proxy.openai.chat.completions.create(hello(content)).withResponse();
    attempts.push(response.headers.get("x-proxy-attempts"));
  }
  expect(attempts).toEqual(["2", "1", "1"]);
  expect(proxy.logs.join()).toContain("set aside");
  expect(proxy.logs.join()).not.toContain("sk-revoked-key");
});

it("spills from a busy Ollama to the cloud", async () => {
  const [ollama, cloud] = [await simulate("ollama"), await simulate("anthropic")];
  ollama.script({ fault: "hang" });
  const jetson = ollama.endpoint({ concurrency: 1, timeouts: { queue: 0.05 } });
  const proxy = await startProxy({ endpoints: { jetson, cloud: cloud.endpoint() } });
  const abort = new AbortController();
  const stuck = proxy.openai.chat.completions.create(hello(), { signal: abort.signal }).catch(() => {});
  await expect.poll(() => ollama.active, { timeout: 10_000 }).toBe(1);
  const reply = await proxy.openai.chat.completions.create(hello("Hello again"));
  expect(reply._proxy.model_id).toContain(cloud.model);
  abort.abort();
  await stuck;
});

it("answers an OpenAI client from a command, at no cost", async () => {
  const command = fileURLToPath(new URL("stand-in.mjs", import.meta.url));
  const proxy = await startProxy({ endpoints: { plan: { protocol: "command", command } }, budget: { daily_usd: 0 } });
  const reply = await proxy.openai.chat.completions.create(hello());
  const streamed = await proxy.openai.chat.completions.stream(hello("Hello again")).finalContent();
  expect([reply.choices[0].message.content, streamed].map((text) => JSON.parse(text).prompt)).toEqual([
    "Hello",
    "Hello again",
  ]);
  expect(reply).toMatchObject({ usage: { completion_tokens: 7 }, _proxy: { cost_usd: 0 } });
});
