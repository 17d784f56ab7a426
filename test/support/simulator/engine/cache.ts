import { crc32 } from "node:zlib";
import type { InputUsage } from "./bill.ts";
import { CHARACTERS_PER_TOKEN, sumTokens } from "./tokens.ts";
import type { Block } from "./transcript.ts";

export const MINUTE = 60_000;
const MAX_PREFIXES = 100_000;
const STEP_TOKENS = 128;
const STEP_CHARACTERS = STEP_TOKENS * CHARACTERS_PER_TOKEN;

/** The start of a prompt. Its `id` is its length and its checksum, in one number. */
export interface Prefix {
  readonly id: number;
  readonly tokens: number;
}

/** The prefix that is `text` longer. */
export function extend(prefix: Prefix, text: string, tokens: number): Prefix {
  const length = prefix.tokens + tokens;
  return { id: (length % 2 ** 21) * 2 ** 32 + crc32(text, prefix.id % 2 ** 32), tokens: length };
}

/** Where every prompt of one scope starts. Nothing is shared between scopes: models, or accounts. */
export function root(scope: string): Prefix {
  return { id: crc32(scope), tokens: 0 };
}

/** The prefixes that a service has seen lately. */
export class PrefixCache {
  readonly #now: () => number;
  // Two generations bound the memory without the cost of keeping an order.
  #young = new Map<number, number>();
  #old = new Map<number, number>();

  constructor(now: () => number) {
    this.#now = now;
  }

  has(prefix: Prefix): boolean {
    return this.#expiry(prefix) > this.#now();
  }

  /** Keeps a prefix for at least this long from now. */
  keep(prefix: Prefix, lifeMs: number): void {
    if (this.#young.size >= MAX_PREFIXES) [this.#old, this.#young] = [this.#young, new Map()];
    this.#young.set(prefix.id, Math.max(this.#expiry(prefix), this.#now() + lifeMs));
  }

  clear(): void {
    this.#young.clear();
    this.#old.clear();
  }

  #expiry({ id }: Prefix): number {
    return this.#young.get(id) ?? this.#old.get(id) ?? -Infinity;
  }
}

export interface AutomaticCaching {
  readonly scope: string;
  /** A shorter match counts for nothing. */
  readonly minimum: number;
  /** Whether what is newly cached is billed as a write. */
  readonly billsWrites?: boolean;
}

/** Caching that needs no marks: the longest prefix seen in the last half hour is read, in steps of 128 tokens. */
export function readAutomatically(cache: PrefixCache, blocks: readonly Block[], rules: AutomaticCaching): InputUsage {
  let matched = 0;
  for (const prefix of steps(rules.scope, blocks)) {
    if (cache.has(prefix)) matched = prefix.tokens;
    cache.keep(prefix, 30 * MINUTE);
  }
  const cacheable = (tokens: number) => (tokens < rules.minimum ? 0 : tokens - (tokens % STEP_TOKENS));
  const total = sumTokens(blocks);
  const cacheRead = cacheable(matched);
  const cacheWrite = rules.billsWrites ? cacheable(total) - cacheRead : 0;
  return { fresh: total - cacheRead - cacheWrite, cacheRead, cacheWrite, cacheWrite1h: 0 };
}

function* steps(scope: string, blocks: readonly Block[]): Generator<Prefix> {
  let prefix = root(scope);
  for (const { text, tokens } of blocks) {
    const end = prefix.tokens + tokens;
    for (let at = 0; at < text.length; at += STEP_CHARACTERS) {
      const isLast = at + STEP_CHARACTERS >= text.length;
      prefix = extend(prefix, text.slice(at, at + STEP_CHARACTERS), isLast ? end - prefix.tokens : STEP_TOKENS);
      yield prefix;
    }
  }
}
