import { isFree, ratesOf } from "../budget/index.ts";
import type { ChatRequest } from "../chat/index.ts";
import { CACHE_LIFE_MS, type Turn } from "../context/index.ts";
import type { Model } from "../endpoints/index.ts";

/** A reply needs at least this much room, unless the client asks for less. */
export const LEAST_OUTPUT_TOKENS = 1024;
/** A paid call must have a cap, or no hold could cover it. This one applies when the client sets none. */
const DEFAULT_OUTPUT_TOKENS = 32_768;
const ESTIMATE_MARGIN = 0.05;
/** A count this far below our estimate means that the prompt was cut or miscounted, not that we were wrong. */
export const LEAST_PLAUSIBLE_SHARE = 0.4;
const TYPICAL_OUTPUT_TOKENS = 500;

/** The prompt's size: what the upstream reported last turn, plus our estimate of what is new. */
export function correctedTokens(estimate: number, model: Model, previous?: Turn): number {
  if (!previous?.reportedTokens) return estimate;
  const ratio = previous.reportedTokens / previous.estimatedTokens;
  if (!(ratio >= LEAST_PLAUSIBLE_SHARE)) return estimate;
  // A short prompt is mostly the provider's template, and says little about how it counts text.
  const rate = previous.estimatedTokens < 200 ? 1 : Math.min(ratio, 2);
  const corrected = Math.ceil(previous.reportedTokens + (estimate - previous.estimatedTokens) * rate);
  return previous.model === model.ref ? Math.max(corrected, 1) : Math.max(corrected, estimate);
}

/** The output cap for this model, or `undefined` when the prompt leaves no room for a reply. */
export function fit(request: ChatRequest, model: Model, inputTokens: number): { outputTokens?: number } | undefined {
  const asked = request.maxOutputTokens;
  const least = Math.min(asked ?? LEAST_OUTPUT_TOKENS, LEAST_OUTPUT_TOKENS, Math.ceil(model.contextWindow / 8));
  if (inputTokens + least > model.contextWindow) return undefined;
  if (asked === undefined && isFree(model) && model.protocol !== "anthropic") return {};
  const room = Math.max(least, Math.floor(model.contextWindow - inputTokens * (1 + ESTIMATE_MARGIN)));
  return { outputTokens: Math.min(asked ?? DEFAULT_OUTPUT_TOKENS, model.maxOutputTokens, room) };
}

/** Whether the model still has this conversation's prefix cached. */
export function isWarm(model: Model, previous?: Turn): boolean {
  return previous?.model === model.ref && Date.now() - previous.at < CACHE_LIFE_MS;
}

/** The likely cost of the next `calls` calls, in micro-dollars. */
export function expectedCost(model: Model, inputTokens: number, previous?: Turn, calls = 1): number {
  const rates = ratesOf(model, inputTokens);
  const known = previous && isWarm(model, previous) ? (previous.reportedTokens ?? previous.estimatedTokens) : 0;
  const cached = Math.min(known, inputTokens);
  const first = cached * rates.cacheRead + (inputTokens - cached) * rates.input;
  return first + (calls - 1) * inputTokens * rates.cacheRead + calls * TYPICAL_OUTPUT_TOKENS * rates.output;
}
