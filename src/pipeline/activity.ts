import type { Micros, Savings } from "../budget/index.ts";
import { ProxyError, type Tier, type Usage } from "../chat/index.ts";

const RECENT_REQUESTS = 200;

export type CacheResult = "miss" | "exact" | "semantic" | "bypass";

/** The story of one request, for the reply's headers, the log, the metrics and the console. No prompt text. */
export interface RequestRecord {
  readonly id: string;
  readonly traceId?: string;
  readonly startedAt: number;
  /** `performance.now()` at the start. */
  readonly clock: number;
  /** The dialect, or `embeddings`. */
  readonly api: string;
  readonly key: string;
  readonly agent: string;
  readonly attempts: AttemptRecord[];
  /** `live`, `ok`, or the kind of the error. */
  outcome: string;
  error?: string;
  /** The model name that the client asked for. */
  requested?: string;
  conversation?: string;
  tier?: Tier;
  /** `endpoint/model`, once one has answered. */
  model?: string;
  local?: boolean;
  /** Why this tier, and then why this model. */
  reasons: readonly string[];
  /** What was folded, injected or masked. */
  notes: readonly string[];
  savedTokens: number;
  savings?: Savings;
  cache: CacheResult;
  usage?: Usage;
  /** All attempts together. */
  cost: Micros;
  /** The time until the first call went out, without the wait in its endpoint's queue. */
  addedMs?: number;
  firstContentMs?: number;
  totalMs?: number;
}

export interface AttemptRecord {
  readonly model: string;
  readonly outcome: string;
  readonly error?: string;
  readonly ms: number;
}

export type ActivityListener = (record: RequestRecord) => void;

/** The requests in flight, and the last few that ended. */
export class Activity {
  readonly #live = new Map<string, { record: RequestRecord; controller: AbortController }>();
  readonly #recent: RequestRecord[] = [];
  readonly #listeners = new Set<ActivityListener>();

  get liveCount(): number {
    return this.#live.size;
  }

  begin(record: RequestRecord, controller: AbortController): void {
    this.#live.set(record.id, { record, controller });
  }

  end(record: RequestRecord, error?: ProxyError): void {
    record.outcome = error?.kind ?? "ok";
    record.error = error?.message;
    record.totalMs = performance.now() - record.clock;
    this.#live.delete(record.id);
    if (this.#recent.push(record) > RECENT_REQUESTS) this.#recent.shift();
    for (const listener of this.#listeners) listener(record);
  }

  /** The newest first. */
  list(): RequestRecord[] {
    const live = [...this.#live.values()].map(({ record }) => record);
    return [...this.#recent, ...live].sort((a, b) => b.clock - a.clock);
  }

  /** Whether there was such a request to cancel. */
  cancel(id: string): boolean {
    const live = this.#live.get(id);
    live?.controller.abort(new ProxyError("cancelled", "The request was cancelled from the deltaproxy console."));
    return live !== undefined;
  }

  cancelAll(reason: ProxyError): void {
    for (const { controller } of this.#live.values()) controller.abort(reason);
  }

  /** Calls the listener as each request ends, until the returned function is called. */
  onEnd(listener: ActivityListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}
