import { expect, test } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";

const TOKEN = `ghp_${"a1B2c3D4e5F6".repeat(3)}`;

async function start(config, cloudSettings = {}) {
  const [ollama, cloud] = await Promise.all([simulate("ollama"), simulate("openai-chat")]);
  const endpoints = { ollama: ollama.endpoint(), cloud: cloud.endpoint(cloudSettings) };
  return { ollama, cloud, proxy: await startProxy({ endpoints, ...config }) };
}

test("an endpoint can replace and append text in the system prompt", async () => {
  const system_prompt = { append: "Be brief.", replace: [{ find: "Acme", with: "$& Co" }] };
  const { proxy, cloud } = await start({}, { system_prompt });
  await proxy.anthropic.messages.create({
    model: cloud.model,
    max_tokens: 100,
    system: "You work for Acme.",
    messages: [{ role: "user", content: "Acme?" }],
  });
  expect(cloud.last.prompt.system).toMatch(/^You work for \$& Co\.\s+Be brief\.$/);
  expect(cloud.last.prompt.messages[0].text).toBe("Acme?");
});

test("the guard redacts credentials for the cloud, the same way on every turn, and not for local models", async () => {
  const { proxy, cloud, ollama } = await start({ guard: { secrets: "redact" } });
  const call = {
    id: "c1",
    type: "function",
    function: { name: "sh", arguments: JSON.stringify({ cmd: `login ${TOKEN}` }) },
  };
  const messages = [
    { role: "user", content: `My token is ${TOKEN}` },
    { role: "assistant", tool_calls: [call] },
    { role: "tool", tool_call_id: "c1", content: `TOKEN=${TOKEN}` },
  ];
  const send = (model, length) => proxy.post("/v1/chat/completions", { model, messages: messages.slice(0, length) });
  await send(cloud.model, 1);
  await send(cloud.model, 3);
  expect(JSON.stringify(cloud.requests.map(({ body }) => body))).not.toContain(TOKEN);
  expect(cloud.last.prompt.text.startsWith(cloud.requests[0].prompt.text)).toBe(true);
  await send("local", 1);
  expect(ollama.last.prompt.text).toContain(TOKEN);
});

test("the guard can keep a prompt with a credential local instead", async () => {
  const { proxy, cloud } = await start({ guard: { secrets: "local" } });
  expect((await proxy.ask(`Use ${TOKEN}`, { model: "premium" })).json._proxy.model_id).toMatch(/^ollama/);
  expect((await proxy.ask(`Use ${TOKEN}`, { model: cloud.model })).json.error.message).toMatch(/guard\.secrets/);
  expect(cloud.requests).toHaveLength(0);
});

test("prompts and replies are not logged, even when an upstream quotes them", async () => {
  const { proxy, ollama } = await start({ log: { level: "debug" } });
  ollama.script({ status: 500, message: "cannot parse: marmalade" });
  await proxy.ask("marmalade", { model: "marmalade" });
  expect(proxy.logs.map((line) => JSON.parse(line).msg)).toEqual(expect.arrayContaining(["attempt failed", "request"]));
  expect(proxy.logs.join()).not.toContain("marmalade");
});
