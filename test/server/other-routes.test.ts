import { describe, expect, test } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";
import { bagOfWords } from "../support/simulator/index.ts";

const EMBEDDER = { capabilities: ["embedding"], price: { input: 10 } };
const HELLO = [{ role: "user", content: "Hello there, how many tokens is this?" }];

async function on(protocol, options = {}) {
  const upstream = await simulate(protocol, options);
  return { upstream, proxy: await startProxy({ endpoints: { only: upstream.endpoint() }, routing: { retries: 0 } }) };
}

describe("an Ollama client", () => {
  test("sees every model and alias, with its window and capabilities", async () => {
    const { upstream, proxy } = await on("anthropic");
    expect((await proxy.get("/")).text).toBe("Ollama is running");
    expect((await proxy.get("/api/version")).json.version).toMatch(/^\d+\.\d+\.\d+$/);
    const names = (await proxy.ollama.list()).models.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(["auto", "premium", `only/${upstream.model}`]));
    const { capabilities, model_info } = await proxy.ollama.show({ model: "auto:latest" });
    expect(capabilities).toEqual(["completion", "tools", "vision", "thinking"]);
    expect(model_info[`${model_info["general.architecture"]}.context_length`]).toBe(1_000_000);
    await expect(proxy.ollama.show({ model: "absent" })).rejects.toMatchObject({ status_code: 404 });
  });

  test("can open with a load, generate, and see what is loaded", async () => {
    const { upstream, proxy } = await on("ollama", { respond: () => "Generated" });
    expect(await proxy.ollama.generate({ model: "auto", prompt: "" })).toMatchObject({ done_reason: "load" });
    expect((await proxy.ollama.generate({ model: "auto", prompt: "Hi", system: "Be brief." })).response).toBe(
      "Generated",
    );
    expect(upstream.requests.map(({ prompt }) => prompt.system)).toEqual(["Be brief."]);
    expect((await proxy.ollama.ps()).models).toMatchObject([{ name: `only/${upstream.model}` }]);
  });

  test("is told honestly what cannot be done", async () => {
    const { ollama } = await startProxy();
    await expect(ollama.pull({ model: "m" })).rejects.toThrow(/cannot pull/);
    await expect(ollama.delete({ model: "m" })).rejects.toThrow(/cannot delete/);
    await expect(ollama.copy({ source: "a", destination: "b" })).rejects.toThrow(/cannot copy/);
    await expect(ollama.chat({ model: "m", messages: [], keep_alive: 0 })).rejects.toThrow(/cannot unload/);
    await expect(ollama.embed({ model: "m", input: "a" })).rejects.toThrow(/No embedding model/);
  });
});

describe("embeddings", () => {
  test.each(["ollama", "openai-chat", "gemini"])("from %s reach both kinds of client", async (protocol) => {
    const { proxy } = await on(protocol, { models: { mini: EMBEDDER } });
    const near = (text) => bagOfWords(text).map((value) => expect.closeTo(value, 5));
    const { data } = await proxy.openai.embeddings.create({ model: "mini", input: ["one cat", "two dogs"] });
    expect(data.map(({ embedding }) => embedding)).toEqual([near("one cat"), near("two dogs")]);
    expect((await proxy.ollama.embed({ model: "mini", input: "one cat" })).embeddings).toEqual([near("one cat")]);
    expect((await proxy.ollama.embeddings({ model: "mini", prompt: "one cat" })).embedding).toEqual(near("one cat"));
  });

  test("are paid for, and never fall back to another model's vectors", async () => {
    const { upstream, proxy } = await on("openai-chat", { models: { mini: EMBEDDER, other: EMBEDDER } });
    await proxy.openai.embeddings.create({ model: "auto", input: "some words to embed" });
    expect((await proxy.get("/v1/budget")).json.daily.spent_usd).toBe(upstream.bill.micros / 1e6);
    upstream.embed = () => ({ status: 500 });
    await expect(proxy.openai.embeddings.create({ model: "auto", input: "a" })).rejects.toMatchObject({ status: 502 });
    expect(upstream.requests.map(({ body }) => body.model)).toEqual(["mini", "mini"]);
  });
});

describe("a completion with a suffix", () => {
  const GAP = { model: "auto", prompt: "const total = ", suffix: ";\nreturn total;" };

  test("stays one for a model that can fill in the middle", async () => {
    const models = { coder: { capabilities: ["chat", "insert"] } };
    const { upstream, proxy } = await on("ollama", { models, respond: () => "a + b" });
    expect((await proxy.openai.completions.create(GAP)).choices[0].text).toBe("a + b");
    expect([upstream.last.path, upstream.last.prompt.suffix]).toEqual(["/api/generate", GAP.suffix]);
  });

  test("is put as a task to a model that can only chat", async () => {
    const { upstream, proxy } = await on("anthropic", { respond: () => "a + b" });
    let text = "";
    for await (const { choices } of await proxy.openai.completions.create({ ...GAP, stream: true }))
      text += choices[0].text;
    expect(text).toBe("a + b");
    expect(upstream.last.prompt.text).toMatch(/const total = [\s\S]*return total;/);
  });
});

describe("count_tokens", () => {
  test("is Anthropic's own count where that is the target, and costs nothing", async () => {
    const { upstream, proxy } = await on("anthropic");
    const { input_tokens } = await proxy.anthropic.messages.countTokens({ model: "auto", messages: HELLO });
    expect(upstream.bill.calls).toBe(0);
    const { usage } = await proxy.anthropic.messages.create({ model: "auto", max_tokens: 10, messages: HELLO });
    expect(input_tokens).toBe(usage.input_tokens);
  });

  test("is an estimate for another target, or when the service does not answer", async () => {
    const [local, down] = [await on("ollama"), await on("anthropic")];
    await down.upstream.stop();
    for (const { proxy } of [local, down]) {
      const { input_tokens } = await proxy.anthropic.messages.countTokens({ model: "auto", messages: HELLO });
      expect(input_tokens).toBeGreaterThan(8);
      expect(input_tokens).toBeLessThan(20);
    }
    expect(local.upstream.requests).toHaveLength(0);
  });
});
