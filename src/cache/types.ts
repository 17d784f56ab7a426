import type { Reply } from "../chat/index.ts";

/** A stored reply. */
export interface Entry {
  readonly reply: Reply & Required<Pick<Reply, "usage" | "stop">>;
  /** Names the model that wrote it, as that model was then set up. */
  readonly author: string;
  readonly at: number;
}

/** What a request is looked up and stored by. */
export interface Query {
  /** A hash of the whole request. */
  readonly key: string;
  /** Absent: only the very same request can match. */
  readonly question?: Question;
  /** Whether the entry may answer this request. */
  accepts(entry: Entry): boolean;
}

export interface Question {
  /** A hash of everything but the question. */
  readonly scope: string;
  readonly text: string;
  /** Vectors are compared only with others of the same embedder. */
  readonly embedder: string;
  /** Called at most once. Rejects when the embedder is at fault, and gives nothing when it is not. */
  embed(): Promise<readonly number[] | undefined>;
}

export interface Hit {
  readonly kind: "exact" | "semantic";
  readonly entry: Entry;
  readonly similarity?: number;
}

/** Requests since the proxy started, by their `x-proxy-cache`, and how the cache is doing now. */
export interface CacheStats {
  readonly exact: number;
  readonly semantic: number;
  readonly miss: number;
  readonly bypass: number;
  readonly saved_tokens: number;
  readonly saved_usd: number;
  readonly store: "redis" | "sqlite";
  readonly store_state: "ok" | "resting";
  readonly embedder_state: "off" | "ok" | "resting";
}
