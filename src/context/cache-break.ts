/** Notices when a provider's prompt cache should have been read and was not. */

import type { ChatRequest, Usage } from "../chat/index.ts";
import { requestDigest, shortHash, toolsDigest } from "./digest.ts";
import { wasWarm } from "./savings.ts";
import type { Answer, PromptHead } from "./state.ts";

/** Caches work in blocks and have a least size, so a small loss means nothing. */
const LEAST_LOSS_TOKENS = 1024;
const LEAST_LOSS_SHARE = 0.2;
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

/** `rewritten` says that the client changed messages after `before`, so the cache held more than `before` did. */
export function findCacheBreak(now: Answer, before: Answer, usage: Usage, rewritten: boolean): CacheBreak | undefined {
  const deliberate = now.maskedUpTo > before.maskedUpTo;
  if (deliberate || now.promptTokens === 0 || before.cachedTokens === 0) return undefined;
  if (!wasWarm(before.turn, now.turn)) return undefined;
  const expectedTokens = rewritten ? now.promptTokens : Math.min(before.cachedTokens, now.promptTokens);
  const lost = expectedTokens - usage.cacheRead;
  if (lost < Math.max(LEAST_LOSS_TOKENS, expectedTokens * LEAST_LOSS_SHARE)) return undefined;
  const changed = HEAD_PARTS.find((part) => now.head[part] !== before.head[part]);
  return { changed: changed ?? (rewritten ? "messages" : "nothing"), expectedTokens, readTokens: usage.cacheRead };
}
