import type { Protocol, Quirks } from "../../chat/index.ts";

/** What the configuration need not say about a provider. */
export interface Preset {
  /** The default is `openai-chat`. */
  readonly protocol?: Protocol;
  /** `{NAME}` is filled from the environment, and `{NAME=x}` has a default. */
  readonly url: string;
  /** The variables that may hold its key. */
  readonly keys: readonly string[];
  /** Self-hosted, so free, and its key is optional. */
  readonly local?: boolean;
  readonly authHeader?: string;
  readonly quirks?: Quirks;
  /** Used when the configuration names none: a few that span the tiers. An empty list means that it must name some. */
  readonly models?: readonly string[];
}

const OPENAI: Quirks = { openaiFields: true, promptCacheKey: true };
const SELF_HOSTED: Quirks = { completions: true };

// biome-ignore format: a table reads best with one provider to a row
const ROWS: Readonly<Record<string, Preset>> = {
  ollama: { protocol: "ollama", url: "http://127.0.0.1:11434", keys: [], local: true },
  anthropic: { protocol: "anthropic", url: "https://api.anthropic.com", keys: ["ANTHROPIC_API_KEY"], quirks: { anthropicBetas: true }, models: ["claude-haiku-5-5", "claude-sonnet-5-5", "claude-opus-5-5"] },
  openai: { protocol: "openai-responses", url: "https://api.openai.com/v1", keys: ["OPENAI_API_KEY"], quirks: OPENAI, models: ["gpt-6-luna", "gpt-6.2-sol", "gpt-6.3-astra", "text-embedding-3-small"] },
  gemini: { protocol: "gemini", url: "https://generativelanguage.googleapis.com/v1beta", keys: ["GEMINI_API_KEY"], models: ["gemini-3.5-flash-lite", "gemini-3.8-flash", "gemini-4-neon", "gemini-4-argon"] },
  bedrock: { protocol: "anthropic", url: "https://bedrock-mantle.{AWS_REGION=us-east-1}.api.aws/anthropic", keys: ["AWS_BEARER_TOKEN_BEDROCK"], quirks: { toolHistoryNeedsTools: true }, models: ["anthropic.claude-haiku-5-5", "anthropic.claude-sonnet-5-5", "anthropic.claude-opus-5-5"] },
  azure: { protocol: "openai-responses", url: "https://{AZURE_OPENAI_RESOURCE_NAME}.openai.azure.com/openai/v1", keys: ["AZURE_OPENAI_API_KEY"], authHeader: "api-key", quirks: OPENAI, models: [] },
  deepseek: { url: "https://api.deepseek.com/v1", keys: ["DEEPSEEK_API_KEY"], quirks: { replayReasoning: "reasoning_content", reasoningSwitch: "thinking_type" }, models: ["deepseek-flash", "deepseek-v4-pro"] },
  groq: { url: "https://api.groq.com/openai/v1", keys: ["GROQ_API_KEY"], quirks: { rejectsUnknownFields: true }, models: ["openai/gpt-oss-20b", "openai/gpt-oss-120b"] },
  openrouter: { url: "https://openrouter.ai/api/v1", keys: ["OPENROUTER_API_KEY"], quirks: { replayReasoning: "reasoning_details", reasoningSwitch: "reasoning_object" }, models: ["openai/gpt-6-luna", "anthropic/claude-sonnet-5.5", "anthropic/claude-opus-5.5"] },
  mistral: { url: "https://api.mistral.ai/v1", keys: ["MISTRAL_API_KEY"], quirks: { shortToolIds: true, promptCacheKey: true, rejectsUnknownFields: true }, models: ["mistral-small-latest", "mistral-medium-latest"] },
  together: { url: "https://api.together.ai/v1", keys: ["TOGETHER_API_KEY"], quirks: { reasoningSwitch: "reasoning_object" }, models: ["openai/gpt-oss-120b", "deepseek-ai/DeepSeek-V4-Pro"] },
  fireworks: { url: "https://api.fireworks.ai/inference/v1", keys: ["FIREWORKS_API_KEY"], models: ["accounts/fireworks/models/gpt-oss-120b", "accounts/fireworks/models/deepseek-v4-pro"] },
  cerebras: { url: "https://api.cerebras.ai/v1", keys: ["CEREBRAS_API_KEY"], quirks: { rejectsUnknownFields: true }, models: ["gpt-oss-120b"] },
  xai: { url: "https://api.x.ai/v1", keys: ["XAI_API_KEY"], models: ["grok-4.3", "grok-4.7"] },
  sambanova: { url: "https://api.sambanova.ai/v1", keys: ["SAMBANOVA_API_KEY"], models: ["gpt-oss-120b"] },
  nvidia: { url: "https://integrate.api.nvidia.com/v1", keys: ["NVIDIA_API_KEY"], models: ["openai/gpt-oss-120b"] },
  huggingface: { url: "https://router.huggingface.co/v1", keys: ["HF_TOKEN"], models: ["openai/gpt-oss-120b"] },
  cohere: { url: "https://api.cohere.ai/compatibility/v1", keys: ["COHERE_API_KEY"], quirks: { reasoningSwitch: "none_or_high" }, models: ["command-a-03-2025"] },
  cloudflare: { url: "https://api.cloudflare.com/client/v4/accounts/{CLOUDFLARE_ACCOUNT_ID}/ai/v1", keys: ["CLOUDFLARE_API_KEY"], models: ["@cf/openai/gpt-oss-120b"] },
  zhipu: { url: "https://api.z.ai/api/paas/v4", keys: ["ZHIPU_API_KEY", "ZAI_API_KEY"], quirks: { replayReasoning: "reasoning_content", reasoningSwitch: "thinking_type" }, models: ["glm-5.3-flash", "glm-5.3"] },
  moonshot: { url: "https://api.moonshot.ai/v1", keys: ["MOONSHOT_API_KEY"], quirks: { replayReasoning: "reasoning_content", reasoningSwitch: "thinking_type" }, models: ["kimi-k2.7-code", "kimi-k3"] },
  minimax: { protocol: "anthropic", url: "https://api.minimax.io/anthropic", keys: ["MINIMAX_API_KEY"], models: ["MiniMax-M2.7", "MiniMax-M3"] },
  "ollama-cloud": { protocol: "ollama", url: "https://ollama.com", keys: ["OLLAMA_API_KEY"], models: ["gpt-oss:120b"] },
  lmstudio: { url: "http://127.0.0.1:1234/v1", keys: ["LMSTUDIO_API_KEY"], local: true, quirks: SELF_HOSTED },
  llamacpp: { url: "http://127.0.0.1:8080/v1", keys: ["LLAMA_API_KEY"], local: true, quirks: SELF_HOSTED },
  vllm: { url: "http://127.0.0.1:8000/v1", keys: ["VLLM_API_KEY"], local: true, quirks: SELF_HOSTED },
};

/** The providers that `provider:` may name. */
export const PRESETS: ReadonlyMap<string, Preset> = new Map(Object.entries(ROWS));
