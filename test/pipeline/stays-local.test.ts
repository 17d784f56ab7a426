import { expect, test } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";

const EMBEDDER = { capabilities: ["embedding"], price: { input: 1 } };

/** The cloud comes first, so whatever falls through to `auto` reaches it. */
async function start(config = {}) {
  const [home, cloud] = await Promise.all([
    simulate("openai-chat", { models: { small: {}, near: EMBEDDER } }),
    simulate("openai-chat", { models: { big: {}, far: EMBEDDER } }),
  ]);
  const endpoints = { cloud: cloud.endpoint({ priority: 1 }), home: home.endpoint({ local: true, priority: 2 }) };
  return { cloud, proxy: await startProxy({ endpoints, ...config }) };
}

test.each([
  ["Local", {}],
  ["local:latest", {}],
  ["local", { local: ["cloud/far", "home/near"] }],
])("embeddings for %s stay local, with the aliases %j", async (model, aliases) => {
  const { cloud, proxy } = await start({ aliases });
  const { headers } = await proxy.post("/v1/embeddings", { model, input: "private" });
  expect(headers.get("x-proxy-model")).toBe("home/near");
  expect(cloud.requests).toEqual([]);
});

test("a rule may spell local as a client may", async () => {
  const { proxy } = await start({ routing: { rules: [{ match: { pattern: "salary" }, model: "Local" }] } });
  expect((await proxy.ask("List each salary")).headers.get("x-proxy-model")).toBe("home/small");
});

test.each(["private", "home/small"])("a request for %s is not shown to a cloud embedder", async (model) => {
  const { cloud, proxy } = await start({ aliases: { private: ["local"] }, cache: { embedding_model: "cloud/far" } });
  expect((await proxy.ask("What is a closure?", { model })).status).toBe(200);
  await proxy.running.close();
  expect(cloud.requests).toEqual([]);
});

test("Ollama's cloud models are not local over its OpenAI protocol either", async () => {
  const ollama = await simulate("openai-chat", { models: ["gpt-oss:120b-cloud", "word-cloud"] });
  const proxy = await startProxy({ endpoints: { ollama: ollama.endpoint({ local: true }) } });
  expect((await proxy.get("/v1/models/local")).json.models).toEqual(["ollama/word-cloud"]);
});
