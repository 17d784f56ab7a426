import type { Protocol, SimulatorOptions } from "./options.ts";

/** USD per million tokens. A cache price that is left out equals the input price. */
export interface Price {
  input: number;
  output?: number;
  cache_read?: number;
  cache_write?: number;
  cache_write_1h?: number;
}

/** A model, in the words of deltaproxy's configuration. */
export interface ModelSettings {
  tier?: "trivial" | "operational" | "standard" | "complex" | "deep";
  context_window?: number;
  max_output_tokens?: number;
  capabilities?: string[];
  price?: Price;
}

export interface Model extends ModelSettings {
  readonly id: string;
  readonly context_window: number;
  readonly capabilities: string[];
}

/** The id of the model that each protocol serves when none is named. */
export const DEFAULT_MODELS: Readonly<Record<Protocol, string>> = {
  ollama: "qwen3.5:9b",
  "openai-chat": "gpt-5.4-mini",
  anthropic: "claude-sonnet-4-6",
  "openai-responses": "gpt-5.3-codex",
  gemini: "gemini-3.8-flash",
};

const capabilities = ["chat", "tools", "vision", "reasoning"];
const cloud = { tier: "deep" as const, capabilities: [...capabilities, "documents"] };

const DEFAULT_SETTINGS: Readonly<Record<Protocol, Omit<Model, "id">>> = {
  ollama: { tier: "standard", context_window: 131_072, capabilities },
  "openai-chat": {
    ...cloud,
    context_window: 400_000,
    max_output_tokens: 128_000,
    price: { input: 0.75, output: 4.5, cache_read: 0.075 },
  },
  anthropic: {
    ...cloud,
    context_window: 1_000_000,
    max_output_tokens: 128_000,
    price: { input: 3, output: 15, cache_read: 0.3, cache_write: 3.75, cache_write_1h: 6 },
  },
  "openai-responses": {
    ...cloud,
    context_window: 400_000,
    max_output_tokens: 128_000,
    price: { input: 1.75, output: 14, cache_read: 0.175 },
  },
  gemini: {
    ...cloud,
    context_window: 1_048_576,
    max_output_tokens: 65_536,
    price: { input: 0.75, output: 3.75, cache_read: 0.075 },
  },
};

/** The models that a simulator serves, with every setting filled in. */
export function resolveModels({ protocol, models = [DEFAULT_MODELS[protocol]] }: SimulatorOptions): Map<string, Model> {
  const named: [string, ModelSettings][] = Array.isArray(models)
    ? models.map((id) => [id, {}])
    : Object.entries(models);
  return new Map(named.map(([id, settings]) => [id, { ...DEFAULT_SETTINGS[protocol], ...settings, id }]));
}

export function can(model: Model, capability: string): boolean {
  return model.capabilities.includes(capability);
}
