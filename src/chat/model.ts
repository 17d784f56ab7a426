/** The words in which models are described. */

/** How hard a task is, from easy to hard. A model's tier is the highest that it may serve. */
export const TIERS = ["trivial", "operational", "standard", "complex", "deep"] as const;
export type Tier = (typeof TIERS)[number];

export function isTier(name: string): name is Tier {
  return (TIERS as readonly string[]).includes(name);
}

export function tierRank(tier: Tier): number {
  return TIERS.indexOf(tier);
}

export const INTENTS = ["code", "analysis", "creative", "realtime", "general"] as const;
export type Intent = (typeof INTENTS)[number];

export const CAPABILITIES = [
  "chat",
  "tools",
  "vision",
  "documents",
  "reasoning",
  "web_search",
  "insert",
  "embedding",
] as const;
export type Capability = (typeof CAPABILITIES)[number];

export const PROTOCOLS = ["ollama", "openai-chat", "openai-responses", "anthropic", "gemini", "command"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** How a vendor or a model departs from the plain protocol. An absent flag means that it does not. */
export interface Quirks {
  /** OpenAI's own service. Chat: wants `max_completion_tokens`, knows `developer` and `store`. Responses: takes any tool. */
  readonly openaiFields?: boolean;
  /** Chat: answers 400 to any field that it does not know. */
  readonly rejectsUnknownFields?: boolean;
  /** Chat: the field in which earlier reasoning must be sent back. Anthropic: takes it back unsigned. */
  readonly replayReasoning?: "reasoning_content" | "reasoning" | "reasoning_details";
  /** Chat: may demand its own reasoning back, as `reasoning_content`. */
  readonly replayOwnReasoning?: boolean;
  /** Chat: how reasoning is asked for, where that is not `reasoning_effort`. */
  readonly reasoningSwitch?: "reasoning_object" | "thinking_type" | "none_or_high";
  /** Chat: also serves `/completions`. */
  readonly completions?: boolean;
  /** Tool call ids must be exactly nine letters or digits. */
  readonly shortToolIds?: boolean;
  /** Takes a `prompt_cache_key`. */
  readonly promptCacheKey?: boolean;
  /** Caches only up to a `cache_control` mark. */
  readonly cacheMarks?: boolean;
  /** Anthropic's own service: takes beta flags, their body fields and Claude Code's billing line. */
  readonly anthropicBetas?: boolean;
  /** Anthropic: `adaptive` takes an effort in place of a token budget; `always` cannot be turned off either. */
  readonly thinking?: "adaptive" | "always";
  /** Takes a system message in the middle of the history. */
  readonly systemInHistory?: boolean;
  /** Refuses tool calls and results in the history of a request that offers no tools. */
  readonly toolHistoryNeedsTools?: boolean;
  readonly rejectsSampling?: boolean;
  readonly rejectsForcedTools?: boolean;
  readonly rejectsPrefill?: boolean;
  /** May write its tool calls and `<think>` text into the reply's text. */
  readonly textToolCalls?: boolean;
  /** Ollama: how long the model stays loaded. */
  readonly keepAlive?: string | number;
}

/** What a codec needs to know of the model that it writes for. One object per model, so it can be a `reuse` variant. */
export interface Target {
  /** The model's name at its endpoint. */
  readonly id: string;
  readonly protocol: Protocol;
  /** Input plus output. For Ollama this is the pinned `num_ctx`. */
  readonly contextWindow: number;
  readonly maxOutputTokens: number;
  readonly capabilities: ReadonlySet<Capability>;
  readonly quirks: Quirks;
}
