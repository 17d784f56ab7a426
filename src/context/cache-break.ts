/** Notices when a provider's prompt cache should have been read and was not. */

import { type ChatRequest, Recent, type Usage } from "../chat/index.ts";
import { requestDigest, shortHash, toolsDigest } from "./digest.ts";
import type { Position } from "./history.ts";
import { wasWarm } from "./savings.ts";
import type { Answer, PromptHead } from "./state.ts";
import type { Parent } from "./states.ts";

/** Caches work in blocks and have a least size, so a small loss means nothing. */
const LEAST_LOSS_TOKENS = 1024;
const LEAST_LOSS_SHARE = 0.2;
const CONVERSATIONS_WATCHED = 1000;
/** In the order in which a provider reads them. */
const HEAD_PARTS = ["tools", "system", "settings"] as const;

export interface CacheBreak {
  /** The first part of the prompt that differs from the turn before. With `nothing`, the provider dropped its cache. */
  readonly changed: keyof PromptHead | "messages" | "nothing";
  readonly expectedTokens: number;
  readonly readTokens: number;
}

export function promptHead({ tools, system, toolChoice, reasoning }: ChatRequest): PromptHead {
  const settings = shortHash(JSON.stringify([toolChoice, reasoning]));
  return { tools: toolsDigest(tools), system: requestDigest(system), settings };
}

/** Compares each answer with the one before it. */
export class CacheWatch {
  /** A client that rewrites its history leaves the chain, so what the provider had cached is found by id. */
  readonly #latest = new Recent<{ end: Position; answer: Answer }>(CONVERSATIONS_WATCHED);

  check(id: string, now: { end: Position; answer: Answer }, usage: Usage, parent?: Parent): CacheBreak | undefined {
    const latest = this.#latest.get(id);
    this.#latest.set(id, now);
    const rewritten = parent !== undefined && latest !== undefined && parent.replies > 1 && latest.end > parent.at;
    const before = rewritten ? latest.answer : parent?.state.answer;
    return before && findBreak(now.answer, before, usage.cacheRead, rewritten);
  }
}

function findBreak(now: Answer, before: Answer, readTokens: number, rewritten: boolean): CacheBreak | undefined {
  const deliberate = now.maskedUpTo > before.maskedUpTo;
  if (deliberate || !wasWarm(before.turn, now.turn)) return undefined;
  const expectedTokens = Math.min(before.cachedTokens, now.promptTokens);
  if (expectedTokens - readTokens < Math.max(LEAST_LOSS_TOKENS, expectedTokens * LEAST_LOSS_SHARE)) return undefined;
  const changed = HEAD_PARTS.find((part) => now.head[part] !== before.head[part]);
  return { changed: changed ?? (rewritten ? "messages" : "nothing"), expectedTokens, readTokens };
}
