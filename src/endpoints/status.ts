import type { Capability, Protocol, Tier } from "../chat/index.ts";

/** All that can be shown of an endpoint. Plain JSON without secrets; times are milliseconds since the epoch. */
export interface EndpointStatus {
  readonly name: string;
  readonly provider?: string;
  readonly protocol: Protocol;
  readonly url: string;
  readonly local: boolean;
  /** Found through the environment, not written in the configuration. */
  readonly discovered: boolean;
  /** The variable that its key came from, when the configuration gives none. */
  readonly keyVariable?: string;
  readonly enabled: boolean;
  /** In force. It differs from `configuredPriority` until an edit is saved. */
  readonly priority: number;
  readonly configuredPriority: number;
  /** `degraded`: some models or keys cannot be used now. `unknown`: it has not answered or failed yet. */
  readonly health: "up" | "degraded" | "down" | "unknown" | "disabled";
  readonly lastError?: { readonly message: string; readonly at: number };
  readonly breaker: BreakerStatus;
  readonly keys: readonly KeyStatus[];
  readonly queue: QueueStatus;
  readonly calls: number;
  readonly failures: number;
  /** Moving averages. */
  readonly firstContentMs?: number;
  readonly tokensPerSecond?: number;
  readonly models: readonly ModelStatus[];
  /** The models that Ollama has in memory. */
  readonly loadedModels: readonly string[];
  /** Models in use that the endpoint's own list lacks. */
  readonly retiredModels: readonly string[];
  /** Models that lately joined the endpoint's list, and are not in use. */
  readonly newModels: readonly string[];
  readonly warnings: readonly Warning[];
}

export interface BreakerStatus {
  readonly state: "closed" | "open" | "half_open";
  /** Faults in a row. */
  readonly failures: number;
  /** When an open breaker lets a probe through. */
  readonly retryAt?: number;
}

export interface KeyStatus {
  /** A short hash of the key. */
  readonly id: string;
  readonly state: "ready" | "cooling" | "limited" | "no_credit" | "invalid";
  /** When it is next tried. */
  readonly retryAt?: number;
  readonly limits: readonly { readonly name: string; readonly used: number; readonly limit: number }[];
}

export interface QueueStatus {
  readonly running: number;
  readonly waiting: number;
  /** Absent when there is no limit. */
  readonly concurrency?: number;
}

export interface ModelStatus {
  readonly id: string;
  readonly ref: string;
  readonly tier: Tier;
  readonly local: boolean;
  readonly contextWindow: number;
  readonly maxOutputTokens: number;
  readonly capabilities: readonly Capability[];
  /** Why it is passed over now. */
  readonly obstacle?: string;
}

/** Something that the user should know, and what to do about it. */
export interface Warning {
  /** `error` keeps requests from being served here. */
  readonly level: "error" | "advice";
  readonly message: string;
  readonly fix: string;
}
