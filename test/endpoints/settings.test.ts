import { describe, expect, it } from "vitest";
import { ratesOf } from "../../src/budget/index.ts";
import { PRESETS } from "../../src/endpoints/index.ts";
import { ollamaUrl } from "../../src/endpoints/settings/address.ts";
import { resolveEndpoints } from "../../src/endpoints/settings/resolve.ts";
import { configOf, endpointAt, fleetOf } from "./support.ts";

// No fleet here is started, so none of these addresses is contacted.
const URL = "http://example.invalid";

describe("discovery", () => {
  it("finds Ollama and each provider whose key is set", () => {
    const env = { ANTHROPIC_API_KEY: "sk-ant-secret", ZAI_API_KEY: "zai-secret", GROQ_API_KEY: " ", GITHUB_TOKEN: "x" };
    const status = fleetOf(undefined, { env }).fleet.status();
    expect(
      status.map(({ name, priority, keyVariable, discovered }) => [name, priority, keyVariable, discovered]),
    ).toEqual([
      ["ollama", 1, undefined, true],
      ["anthropic", 5, "ANTHROPIC_API_KEY", true],
      ["zhipu", 5, "ZAI_API_KEY", true],
    ]);
    expect(status[1].models.map(({ tier }) => tier)).toEqual(["standard", "complex", "deep"]);
    expect(JSON.stringify(status)).not.toContain("secret");
  });

  it("adds nothing to configured endpoints", () => {
    const { fleet } = fleetOf({ own: endpointAt(URL) }, { env: { OPENAI_API_KEY: "sk-1" } });
    expect(fleet.status().map(({ name, keys }) => [name, keys])).toEqual([["own", []]]);
  });

  it("gives every preset's default models a chat model with a price above zero", () => {
    const env = { CLOUDFLARE_ACCOUNT_ID: "1", AZURE_OPENAI_RESOURCE_NAME: "r" };
    for (const [provider, { models }] of PRESETS) {
      const { fleet } = fleetOf({ e: { provider, keys: ["k"] } }, { env });
      expect(fleet.models().map(({ id }) => id)).toEqual(models ?? []);
      if (models?.length) expect(fleet.models()[0].capabilities).toContain("tools");
      for (const model of fleet.models()) expect(ratesOf(model).input, model.id).toBeGreaterThan(0);
    }
  });

  it.each([
    ["", "http://127.0.0.1:11434/"],
    ["jetson", "http://jetson:11434/"],
    ["jetson:80", "http://jetson/"],
    [":1234", "http://127.0.0.1:1234/"],
    ["0.0.0.0", "http://127.0.0.1:11434/"],
    ["http://0.0.0.0:1234", "http://127.0.0.1:1234/"],
    ["[::]:1234", "http://[::1]:1234/"],
    ["::1", "http://[::1]:11434/"],
    ["[::1]", "http://[::1]:11434/"],
    ["https://example.com", "https://example.com/"],
    ["example.com/ollama", "http://example.com:11434/ollama"],
    [' "10.0.0.2:1234" ', "http://10.0.0.2:1234/"],
    ["host:99999", undefined],
    ["unix:///run/ollama", undefined],
  ])("reads OLLAMA_HOST=%j", (setting, url) => {
    expect(ollamaUrl(setting)).toBe(url);
  });

  it("does not take the proxy itself for Ollama, nor its key for a provider's", () => {
    const env = { OLLAMA_HOST: "localhost:4000", DELTAPROXY_API_KEY: "ours", OPENAI_API_KEY: "ours" };
    const found = resolveEndpoints(configOf({}, env), env);
    expect(found.map(({ settings }) => settings.endpoint.url)).toEqual(["http://127.0.0.1:11434"]);
    expect(resolveEndpoints(configOf({ server: { port: 11434 } }), {})).toEqual([]);
  });

  it("knows a provider by its host or by the endpoint's name", () => {
    const endpoints = {
      a: { protocol: "openai-chat", url: "https://api.deepseek.com", keys: ["k"] },
      groq: { keys: ["k"] },
      b: { protocol: "openai-chat", url: "https://api.deepseek.com.example.invalid" },
      c: { protocol: "ollama", url: "https://ollama.com" },
    };
    expect(
      fleetOf(endpoints)
        .fleet.status()
        .map(({ provider, local }) => [provider, local]),
    ).toEqual([
      ["deepseek", false],
      ["groq", false],
      [undefined, false],
      ["ollama-cloud", false],
    ]);
  });
});

describe("checking the configuration", () => {
  it.each([
    [{ provider: "antropic" }, 'endpoints.e.provider is not a known provider. Did you mean "anthropic"?'],
    [{ url: URL }, "endpoints.e needs a provider, or a protocol"],
    [{ protocol: "anthropic" }, "endpoints.e needs a url"],
    [{ provider: "openai" }, "has no key. Set OPENAI_API_KEY"],
    [{ provider: "cloudflare", keys: ["k"] }, "or the variable CLOUDFLARE_ACCOUNT_ID"],
    [{ provider: "deepseek", protocol: "anthropic", keys: ["k"] }, "does not speak anthropic"],
    [endpointAt(URL, { headers: { "a b": "c" } }), "is not a valid header name"],
    [endpointAt(URL, { headers: { a: "b\r\nc: d" } }), "must be one line"],
    [endpointAt(URL, { headers: { "Content-Length": "1" } }), "sets itself"],
    [endpointAt(URL, { keys: ["one\ntwo"] }), "line break"],
    [endpointAt(URL, { command: "claude" }), "needs protocol: command"],
    [{ protocol: "ollama", keep_alive: "forever" }, "must be seconds or a duration"],
  ])("refuses %j", (entry, message) => {
    expect(() => configOf({ endpoints: { e: entry } })).toThrow(message);
  });

  it("suggests the endpoint that was meant as primary", () => {
    expect(() => configOf({ routing: { primary: "olama" } })).toThrow('Did you mean "ollama"?');
  });

  it("asks no key of an endpoint that passes the client's, or is disabled", () => {
    const endpoints = {
      a: { provider: "anthropic", pass_client_key: true },
      b: { provider: "openai", enabled: false },
    };
    expect(() => configOf({ endpoints })).not.toThrow();
  });
});

describe("a model's facts", () => {
  const describeOne = (id: string, entry: object = {}, facts: object = {}) =>
    fleetOf({ e: endpointAt(URL, { models: { [id]: facts }, ...entry }) }).model();

  it("come from its family, however its name is written", () => {
    for (const id of ["claude-opus-5-5", "anthropic/claude-opus-5.5", "us.anthropic.claude-opus-5-5-v1:0"]) {
      expect(describeOne(id)).toMatchObject({ tier: "deep", contextWindow: 1e6, quirks: { thinking: "always" } });
    }
    expect(describeOne("claude-sonnet-4-20250514").quirks.thinking).toBeUndefined();
  });

  it("come from the configuration first", () => {
    const model = describeOne("gpt-6-luna", {}, { tier: "deep", context_window: 8000, capabilities: ["tools"] });
    expect(model).toMatchObject({ tier: "deep", contextWindow: 8000, maxOutputTokens: 8000 });
    expect([...model.capabilities]).toEqual(["chat", "tools"]);
  });

  it("assume that an unknown model can chat, call tools and see", () => {
    expect([...describeOne("mystery", { protocol: "ollama" }).capabilities]).toEqual(["chat", "tools", "vision"]);
    expect([...describeOne("nomic-embed-text").capabilities]).toEqual(["embedding"]);
  });

  it.each([
    ["smollm2:135m", "trivial"],
    ["qwen2.5-coder:3b", "operational"],
    ["qwen3:30b-a3b", "standard"],
    ["mixtral:8x22b", "complex"],
    ["deepseek-v4-pro-distill:1.5b", "trivial"],
  ])("give the local %s the tier %s", (id, tier) => {
    expect(describeOne(id, { protocol: "ollama" }).tier).toBe(tier);
  });

  it("allow cache marks only where they are taken", () => {
    const marks = (entry: object) => describeOne("claude-sonnet-5-5", entry).quirks.cacheMarks;
    expect([marks({}), marks({ provider: "openrouter" }), marks({ protocol: "anthropic" })]).toEqual([
      false,
      true,
      true,
    ]);
  });
});
