import type { ModelSettings } from "./models.ts";
import type { Embedder, Responder } from "./steps.ts";

export const PROTOCOLS = ["ollama", "openai-chat", "anthropic", "openai-responses", "gemini"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/**
 * Whose Chat Completions to imitate. With none, it checks requests as OpenAI does, but also takes `max_tokens` and
 * shows reasoning in `reasoning_content`, like most compatible services.
 */
export type Vendor = "openai" | "deepseek" | "mistral" | "openrouter";

export interface SimulatorOptions {
  readonly protocol: Protocol;
  /** By id. What a model leaves out is taken from the protocol's default model. */
  readonly models?: Readonly<Record<string, ModelSettings>> | readonly string[];
  /** The keys that it accepts. A cloud service has one by default, and Ollama none. */
  readonly key?: string | readonly string[];
  readonly port?: number;
  readonly vendor?: Vendor;
  readonly respond?: Responder;
  readonly embed?: Embedder;
  /** With `false`, only the last request is kept, so memory stays flat. */
  readonly record?: boolean;
  /** Accept unknown fields and block types, as a later version of the service might. */
  readonly lenient?: boolean;
  /** The clock by which cached prefixes expire, in milliseconds. */
  readonly now?: () => number;
}

/** An entry of `endpoints` in deltaproxy's configuration. */
export interface EndpointSettings {
  protocol: Protocol;
  provider?: Vendor;
  url: string;
  keys?: string[];
  local: boolean;
  models: Record<string, ModelSettings>;
}
