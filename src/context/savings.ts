/** What shaping saved in money, against the same traffic with the provider's cache working. */

import type { Usage } from "../chat/index.ts";
import type { Answer } from "./state.ts";
import type { ContextPart, ContextSavings, InputRates, SavedTokens, Turn } from "./types.ts";

/** The shortest time for which providers keep a prefix. */
export const CACHE_LIFE_MS = 5 * 60_000;

export const NOTHING_SAVED: SavedTokens = { fold: 0, mask: 0, inject: 0 };

/** Whether the provider should still have had the earlier request's prompt. */
export function wasWarm(earlier: Turn, turn: Turn): boolean {
  return earlier.model === turn.model && earlier.keyId === turn.keyId && turn.at - earlier.at < CACHE_LIFE_MS;
}

export function netSavings(now: Answer, before: Answer | undefined, usage: Usage, rates: InputRates): ContextSavings {
  const freshRate = usage.cacheWrite + usage.cacheWriteLong > 0 ? rates.cacheWrite : rates.input;
  const stepped = before !== undefined && now.maskedUpTo > before.maskedUpTo && wasWarm(before.turn, now.turn);
  // The share of the earlier prompt that came from the cache, or would have but for our mask step.
  const readShare = stepped ? 1 : Math.min(1, usage.cacheRead / (before?.promptTokens || Number.POSITIVE_INFINITY));
  const oldRate = readShare * rates.cacheRead + (1 - readShare) * freshRate;
  const earlier = before?.saved ?? NOTHING_SAVED;
  const worth = (part: ContextPart): number => earlier[part] * oldRate + (now.saved[part] - earlier[part]) * freshRate;
  const micros = { fold: worth("fold"), mask: worth("mask"), inject: worth("inject") };

  if (stepped) {
    const removed = now.saved.mask + now.saved.fold - earlier.mask - earlier.fold;
    const rewritten = Math.max(0, before.promptTokens - removed - usage.cacheRead);
    micros.fold = now.saved.fold * rates.cacheRead;
    micros.mask = now.saved.mask * rates.cacheRead - rewritten * (freshRate - rates.cacheRead);
  }
  if (usage.cacheRead > 0) {
    // A shared baseline is new to its conversation, yet comes from the cache. No more can be fresh than was billed so.
    const fresh = Math.min(-now.saved.inject, now.promptTokens - usage.cacheRead);
    micros.inject = Math.max(micros.inject, now.saved.inject * rates.cacheRead - fresh * (freshRate - rates.cacheRead));
  }
  const of = (part: ContextPart) => ({ tokens: now.saved[part], micros: Math.round(micros[part]) || 0 });
  return { fold: of("fold"), mask: of("mask"), inject: of("inject") };
}
