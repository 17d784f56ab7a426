import { describe, expect, it } from "vitest";
import { simulate } from "../support/proxy.ts";
import { fleetOf, serve } from "./support.ts";

const shape = (layers: number, kvHeads: number, trained: number) => ({
  "a.block_count": layers,
  "a.attention.head_count": 32,
  "a.attention.head_count_kv": kvHeads,
  "a.embedding_length": 4096,
  "a.context_length": trained,
});

/** An Ollama whose models are given by what `/api/show` says of them. */
async function ollama(shown: Record<string, object>, entry: object = {}, env = {}) {
  const running: object[] = [];
  const { url, seen } = await serve(({ url, body }) => {
    if (url === "/api/tags") return { models: Object.keys(shown).map((name) => ({ name, digest: name })) };
    return url === "/api/ps" ? { models: running } : shown[JSON.parse(body).model];
  });
  const found = fleetOf({ e: { protocol: "ollama", url, ...entry } }, { env });
  await found.fleet.examine();
  return { ...found, seen, running };
}

describe("Ollama", () => {
  it("is picked up when it appears", async () => {
    const simulator = await simulate("ollama");
    await simulator.stop();
    const { fleet, status, model } = fleetOf(undefined, { env: { OLLAMA_HOST: `:${simulator.port}` } });
    await fleet.examine();
    expect(status()).toMatchObject({
      health: "down",
      models: [],
      warnings: [{ fix: expect.stringContaining("ollama serve") }],
    });
    await simulator.restart();
    await Promise.all([fleet.refresh(), fleet.refresh()]);
    expect(model()).toMatchObject({ ref: `ollama/${simulator.model}`, local: true, quirks: { keepAlive: "30m" } });
    expect(simulator.lookups.filter(({ path }) => path === "/api/tags")).toHaveLength(1);
  });

  it("gets a window that a small machine holds, unless one is asked for", async () => {
    const shown = {
      lean: { model_info: shape(28, 4, 131_072) },
      hungry: { model_info: shape(32, 8, 131_072) },
      short: { model_info: shape(28, 4, 4096) },
      tuned: { model_info: shape(32, 8, 131_072), parameters: 'stop "x"\nnum_ctx    65536' },
      silent: {},
    };
    const windows = async (env = {}) =>
      (await ollama(shown, {}, env)).fleet.models().map((model) => model.contextWindow);
    expect(await windows()).toEqual([32_768, 16_384, 4096, 65_536, 16_384]);
    expect(await windows({ OLLAMA_CONTEXT_LENGTH: "50000" })).toEqual([50_000, 50_000, 4096, 65_536, 50_000]);
  });

  it("tells each model's tier and capabilities, and which leave the machine", async () => {
    const { status } = await ollama({
      coder: { capabilities: ["completion", "tools", "insert"], details: { parameter_size: "14.8B" } },
      "all-minilm:latest": { capabilities: ["embedding"], details: { parameter_size: "23M" } },
      "big:cloud": { capabilities: ["completion", "thinking"] },
      renamed: { capabilities: ["completion"], remote_host: "https://ollama.com:443" },
    });
    expect(status().models.map(({ tier, local, capabilities }) => [tier, local, capabilities.join()])).toEqual([
      ["standard", true, "chat,tools,insert"],
      ["trivial", true, "embedding"],
      ["standard", false, "chat,reasoning"],
      ["standard", false, "chat"],
    ]);
  });

  it("follows pulls and loads, and asks about each model once", async () => {
    const shown: Record<string, object> = { old: {} };
    const { fleet, model, seen, running, status } = await ollama(shown);
    const before = model("old");
    shown.pulled = {};
    running.push({ name: "old", size: 10, size_vram: 6 });
    await fleet.examine();
    expect(model("old")).toBe(before);
    expect([fleet.standing(before).loaded, fleet.standing(model("pulled")).loaded]).toEqual([true, false]);
    expect(seen.filter(({ url }) => url === "/api/show")).toHaveLength(2);
    expect(status().warnings).toMatchObject([{ message: expect.stringContaining("does not fit the GPU") }]);
  });

  it("says how to get a configured model that is missing, and knows one by its short name", async () => {
    const entry = { models: { small: { context_window: 8192 }, absent: {} }, keep_alive: "-1" };
    const { status, model } = await ollama({ "small:latest": { model_info: shape(1, 1, 4096) }, unused: {} }, entry);
    expect(status().warnings.map(({ fix }) => fix)).toEqual([
      'Run "ollama pull absent".',
      "Lower endpoints.e.models.small.context_window to that.",
    ]);
    expect(model().quirks.keepAlive).toBe(-1);
  });
});

describe("a provider's list", () => {
  async function provider(data: object[], entry: object = {}) {
    const { url } = await serve(() => ({ data }));
    const endpoints = { e: { protocol: "openai-chat", url, ...entry } };
    const found = fleetOf(endpoints);
    await found.fleet.examine();
    return { ...found, endpoints, ids: () => found.fleet.models().map(({ id }) => id) };
  }

  it("gives windows, capabilities and prices", async () => {
    const { fleet } = await provider([
      {
        id: "vendor/one",
        context_length: 64_000,
        top_provider: { max_completion_tokens: 4000 },
        supported_parameters: ["tools"],
        pricing: { prompt: "0.0000003", completion: "0.0000012" },
      },
      { id: "router", pricing: { prompt: "-1", completion: "-1" } },
      { id: "whisper-large" },
      { no: "id" },
    ]);
    expect(fleet.models()).toMatchObject([
      {
        contextWindow: 64_000,
        maxOutputTokens: 4000,
        capabilities: new Set(["chat", "tools"]),
        price: { input: 0.3, output: 1.2 },
      },
      { id: "router", price: undefined },
    ]);
  });

  it("flags retired and new models without enabling any, also after a restart", async () => {
    const data = [{ id: "old" }, { id: "kept" }];
    const { fleet, ids, status, endpoints, store } = await provider(data);
    data[0] = { id: "new" };
    await fleet.examine();
    expect(ids()).toEqual(["old", "kept"]);
    expect(status()).toMatchObject({ retiredModels: ["old"], newModels: ["new"] });

    const next = fleetOf({ e: { ...endpoints.e, models: { kept: {} } } }, { store });
    await next.fleet.examine();
    expect(next.status().newModels).toEqual(["new"]);
  });

  it("narrows a preset's models to those that it offers, under a date too", async () => {
    const { ids } = await provider([{ id: "claude-haiku-5-5-20261001" }, { id: "claude-fable-5-2" }], {
      provider: "anthropic",
    });
    expect(ids()).toEqual(["claude-haiku-5-5"]);
  });

  it("stands in for a preset's models when they are all gone", async () => {
    const listed = ["claude-opus-6", "claude-opus-5", "claude-haiku-6"].map((id) => ({ id }));
    expect((await provider(listed, { provider: "anthropic" })).ids()).toEqual(["claude-haiku-6", "claude-opus-6"]);
  });
});
