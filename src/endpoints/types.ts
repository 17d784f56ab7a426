import type { Json, JsonObject, ProxyError, Target, Tier, Usage } from "../chat/index.ts";
import type { EndpointConfig, PriceConfig } from "../config/index.ts";

/** One model at one endpoint. Immutable, and the same object until discovery or the configuration changes it. */
export interface Model extends Target {
  /** `endpoint/model` */
  readonly ref: string;
  readonly endpoint: Endpoint;
  readonly tier: Tier;
  /** Runs on the user's machines. Ollama's cloud models do not, though their endpoint is local. */
  readonly local: boolean;
  /** As configured, or as the provider's model list gave it. */
  readonly price?: PriceConfig;
  /** Paid for some other way than by the token, such as by a subscription. */
  readonly unmetered?: boolean;
}

/** An endpoint's settings, with its preset and the defaults filled in. */
export interface Endpoint {
  readonly name: string;
  readonly provider?: string;
  /** Without credentials, fit to be shown. */
  readonly url: string;
  readonly local: boolean;
  readonly weight: number;
  /** When one key is refused, another may serve. */
  readonly keyCount: number;
  readonly systemPrompt: EndpointConfig["system_prompt"];
  readonly timeouts: Timeouts;
}

export interface Timeouts {
  readonly connectMs: number;
  readonly queueMs: number;
  readonly firstContentMs: number;
  readonly idleMs: number;
  readonly totalMs: number;
}

/** How a model is doing right now. */
export interface Standing {
  /** The endpoint's priority in force. */
  readonly priority: number;
  /** Set when it should not be tried now. */
  readonly obstacle?: Obstacle;
  /** Ollama has it in memory. */
  readonly loaded: boolean;
  /** A new call would have to queue. */
  readonly busy: boolean;
  /** Moving averages, once it has served. */
  readonly firstContentMs?: number;
  readonly tokensPerSecond?: number;
}

/** `disabled` is the user's choice; the others pass. A model that is `down` can still be leased, as a last resort. */
export interface Obstacle {
  readonly kind: "disabled" | "down" | "rate_limited";
  readonly reason: string;
  readonly retryAfterMs?: number;
}

export interface LeaseRequest {
  readonly signal: AbortSignal;
  /** The estimated input, for token limits. */
  readonly tokens: number;
  /** The key that served this conversation before. */
  readonly keyId?: string;
  /** Another candidate is waiting, so give up on the queue after `queueMs`. */
  readonly canSpill: boolean;
  /** The client's own provider key, used only where the endpoint says so. */
  readonly clientKey?: string;
}

/** A place at an endpoint and one of its keys, for one call. */
export interface Lease {
  /** Names the key without revealing it. */
  readonly keyId: string;
  /** Stands for the account that signs reasoning here. */
  readonly issuer: string;
  /** Resolves at the reply's headers, whatever its status. Transport faults reject as a `ProxyError`, here or in `body`. */
  send(call: Outgoing): Promise<Incoming>;
  /** Removes this endpoint's secrets from text that came from it. */
  redact(text: string): string;
  /** Gives the place back, and feeds the breaker, the key's limits and the averages. Only the first call counts. */
  release(outcome: Outcome): void;
}

export interface Outgoing {
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body: JsonObject;
  /** Aborting it ends the call, which then fails with the signal's reason. */
  readonly signal: AbortSignal;
}

export interface Incoming {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** From `retry-after` and its relatives. */
  readonly retryAfterMs?: number;
  /** Reading slowly slows the upstream, and leaving the loop closes the call. `peek` leaves its bytes unread. */
  readonly body: AsyncIterable<Buffer> & { peek(): Promise<Buffer | undefined> };
  /** The whole body, up to a limit: its JSON, or its text when it is none. */
  json(): Promise<Json>;
}

export interface Outcome {
  readonly error?: ProxyError;
  readonly usage?: Usage;
  readonly firstContentMs?: number;
  readonly totalMs?: number;
}
