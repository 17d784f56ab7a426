import { HOUR_MS, type Log, type Reply, type ReplyPart, textOf } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import { RedisStore, type State, type Store, type Table } from "../store/index.ts";
import { Breaker } from "./breaker.ts";
import { LOOKUP_MS } from "./deadline.ts";
import { type Asked, Paraphrases } from "./paraphrases.ts";
import type { CacheStats, Entry, Hit, Query, Question } from "./types.ts";

/** From the curve of all-MiniLM-L6-v2 in docs/cache.md. */
export const DEFAULT_THRESHOLD = 0.8;
const STORE_REST_MS = 5000;
/** On average. An everyday question is filed under several topics, and any other under one. */
const TOPICS_PER_ENTRY = 4;
const MAX_REPLY_LENGTH = 128 * 1024;

export interface ReplyCacheOptions {
  readonly config: Pick<Config, "cache">;
  readonly state: Pick<State, "database" | "redis">;
  readonly log: Log;
}

/** Replies by request, in Redis when there is one and else in SQLite. Whatever fails in here is a miss. */
export class ReplyCache {
  readonly #store: Store;
  readonly #home: { readonly problem?: string };
  readonly #breaker: Breaker;
  readonly #paraphrases: Paraphrases;
  readonly #counts = { exact: 0, semantic: 0, miss: 0, bypass: 0 };
  readonly #saved = { tokens: 0, micros: 0 };
  #settings: Config["cache"];

  constructor({ config, state, log }: ReplyCacheOptions) {
    this.#settings = config.cache;
    this.#store = state.redis ? new RedisStore(state.redis) : state.database;
    this.#home = state.redis ?? state.database;
    this.#breaker = new Breaker("store", STORE_REST_MS, log);
    this.#paraphrases = new Paraphrases(log);
  }

  reconfigure(config: ReplyCacheOptions["config"]): void {
    this.#settings = config.cache;
  }

  /** Never rejects, and never takes much over `LOOKUP_MS`. */
  async find(query: Query): Promise<Hit | undefined> {
    if (this.#resting) return undefined;
    return this.#search(query, performance.now() + LOOKUP_MS).catch(() => undefined);
  }

  /** Starts to embed a question that will be stored, so that its vector is there when its reply is. */
  async anticipate(question: Question): Promise<void> {
    if (!this.#resting) await this.#paraphrases.vectorOf(question);
  }

  /** Keeps the reply if it is complete. Never rejects. */
  async put({ key, question }: Query, reply: Entry["reply"], author: string): Promise<void> {
    if (this.#resting || !isWorthKeeping(reply)) return;
    const entry = { reply: { ...reply, parts: reply.parts.flatMap(unsealed) }, author, at: Date.now() };
    await Promise.allSettled([
      this.#replies().put(key, entry),
      question && this.#paraphrases.add(this.#topics(), question, key),
    ]);
  }

  /** Rejects with `unavailable` when the store cannot be reached, since the replies are then still there. */
  async clear(): Promise<void> {
    await Promise.all([this.#replies().clear(), this.#topics().clear()]);
  }

  count(result: Hit["kind"] | "miss" | "bypass", saved?: { readonly tokens: number; readonly micros: number }): void {
    this.#counts[result]++;
    this.#saved.tokens += saved?.tokens ?? 0;
    this.#saved.micros += saved?.micros ?? 0;
  }

  stats(): CacheStats {
    const { enabled, embedding_model } = this.#settings;
    const embedder = this.#paraphrases.embedder.resting ? "resting" : "ok";
    return {
      ...this.#counts,
      saved_tokens: this.#saved.tokens,
      saved_usd: this.#saved.micros / 1e6,
      store: this.#store.shared ? "redis" : "sqlite",
      store_state: this.#resting ? "resting" : "ok",
      embedder_state: enabled && embedding_model ? embedder : "off",
    };
  }

  get #resting(): boolean {
    return this.#breaker.resting || (this.#store.shared && this.#home.problem !== undefined);
  }

  async #search({ key, question, accepts }: Query, deadline: number): Promise<Hit | undefined> {
    const replies = this.#replies();
    const entry = await this.#breaker.wait(deadline, replies.get(key));
    if (entry && accepts(entry)) return { kind: "exact", entry };
    if (!question || this.#resting) return undefined;

    const topics = this.#topics();
    const getMany = async (keys: readonly string[]) => (await this.#breaker.wait(deadline, topics.getMany(keys))) ?? [];
    const { threshold = DEFAULT_THRESHOLD } = this.#settings;
    for (const { key: other, similarity } of await this.#paraphrases.find({ getMany }, question, threshold, deadline)) {
      if (this.#resting) break;
      const near = await this.#breaker.wait(deadline, replies.get(other));
      if (near && accepts(near)) return { kind: "semantic", entry: near, similarity };
    }
    return undefined;
  }

  #replies(): Table<Entry> {
    return this.#table("cache_replies");
  }

  #topics(): Table<readonly Asked[]> {
    return this.#table("cache_topics", TOPICS_PER_ENTRY);
  }

  #table<Row>(name: string, rowsPerEntry = 1): Table<Row> {
    const { max_entries, ttl_hours } = this.#settings;
    return this.#store.table({ name, maxRows: max_entries * rowsPerEntry, ttlMs: Math.ceil(ttl_hours * HOUR_MS) });
  }
}

function isWorthKeeping({ parts, stop }: Reply): boolean {
  const length = parts.reduce((sum, part) => sum + (part.type === "tool_call" ? Infinity : part.text.length), 0);
  return (stop === "end" || stop === "stop_sequence") && length <= MAX_REPLY_LENGTH && textOf(parts).trim() !== "";
}

/** A signature holds only for the prompt and the account that it was issued for. The reasoning's text stays. */
function unsealed(part: ReplyPart): ReplyPart[] {
  return part.type === "tool_call" || part.text === "" ? [] : [{ type: part.type, text: part.text }];
}
