import { estimateMessage, type Message } from "../../chat/index.ts";
import type { InputRates } from "../types.ts";
import { maskableTokens, withNotes } from "./note.ts";
import { reachesKept, roundsFrom } from "./rounds.ts";

export interface MaskStepOptions {
  /** As the client sent them: neither masked nor folded. */
  readonly messages: readonly Message[];
  readonly maskedUpTo: number;
  readonly rates: InputRates;
  /** The provider has forgotten the prompt, so changing it costs nothing. */
  readonly cacheCold: boolean;
  /** The prompt does not fit the window. */
  readonly force: boolean;
}

/** Less than this is not worth losing anything for, even when the step is free. */
const MIN_FREED_TOKENS = 2000;
/** Keeps steps rare where a provider gives little or no discount for its cache. */
const MIN_ROUNDS_BETWEEN_STEPS = 5;
/** A free model still pays in time to read a changed prompt, about as a paid one does in money. */
const FREE_MODEL_RATES: InputRates = { input: 1, cacheRead: 0.1, cacheWrite: 1 };
/** A step must repay its rewrite within this many requests. */
const PAYBACK_REQUESTS = 15;

/** The new `upTo` for `mask` when a step is due now. */
export function nextMaskStep({ messages, maskedUpTo, rates, cacheCold, force }: MaskStepOptions): number | undefined {
  const newestFirst = roundsFrom(messages, maskedUpTo).reverse();
  const oldestKept = reachesKept(newestFirst);
  const upTo = newestFirst[oldestKept]?.start;
  if (upTo === undefined) return undefined;
  const freed = sum(messages.slice(maskedUpTo, upTo), maskableTokens);
  if (force) return freed > 0 ? upTo : undefined;
  if (freed < MIN_FREED_TOKENS) return undefined;
  if (cacheCold) return upTo;
  if (newestFirst.length - oldestKept - 1 < MIN_ROUNDS_BETWEEN_STEPS) return undefined;

  const { input, cacheRead, cacheWrite } = rates.input > 0 ? rates : FREE_MODEL_RATES;
  const firstChanged = messages.findIndex((message, at) => at >= maskedUpTo && withNotes(message) !== message);
  const cachedEnd = messages.findLastIndex(({ role }) => role === "assistant");
  const rewritten = sum(messages.slice(firstChanged, cachedEnd), estimateMessage) - freed;
  const cost = rewritten * (Math.max(input, cacheWrite) - cacheRead);
  return freed * cacheRead * PAYBACK_REQUESTS >= cost ? upTo : undefined;
}

function sum(messages: readonly Message[], measure: (message: Message) => number): number {
  return messages.reduce((total, message) => total + measure(message), 0);
}
