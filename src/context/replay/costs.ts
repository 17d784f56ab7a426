import type { Message } from "../../chat/index.ts";
import { fold } from "../fold/index.ts";
import { mask, nextMaskStep } from "../mask/index.ts";
import type { InputRates } from "../types.ts";
import { Bill } from "./bill.ts";
import type { Recording } from "./recording.ts";

/** A mid-priced model. Only the ratios affect the share saved. */
export const REPLAY_RATES: InputRates = { input: 3, cacheRead: 0.3, cacheWrite: 3.75 };

export interface Costs {
  readonly conversations: number;
  readonly requests: number;
  /** Estimated input tokens of all requests as recorded. */
  readonly tokens: number;
  /** Micro-dollars of input. All but `noCache` have the provider's caching. */
  readonly noCache: number;
  readonly cached: number;
  readonly fold: number;
  readonly maskAndFold: number;
  readonly foldBreaks: number;
  /** Each mask step is one, on purpose. */
  readonly maskBreaks: number;
}

/** Sends a recording's requests three ways: as they were, folded, and masked and folded. */
export function costsOf(recording: Recording): Costs {
  const ends = requestEnds(recording);
  const bill = (shape: (messages: readonly Message[]) => readonly Message[]): Bill => {
    const total = new Bill(REPLAY_RATES);
    for (const end of ends) total.send([...recording.system, ...shape(recording.messages.slice(0, end))]);
    return total;
  };
  let maskedUpTo = 0;
  const plain = bill((messages) => messages);
  const folded = bill((messages) => fold(messages, { from: 0 }).messages);
  const masked = bill((messages) => {
    const step = nextMaskStep({ messages, maskedUpTo, rates: REPLAY_RATES, cacheCold: false, force: false });
    maskedUpTo = step ?? maskedUpTo;
    return fold(mask(messages, maskedUpTo).messages, { from: 0 }).messages;
  });
  return {
    conversations: 1,
    requests: ends.length,
    tokens: plain.tokens,
    noCache: plain.tokens * REPLAY_RATES.input,
    cached: plain.micros,
    fold: folded.micros,
    maskAndFold: masked.micros,
    foldBreaks: folded.prefixBreaks,
    maskBreaks: masked.prefixBreaks,
  };
}

/** The sum, so that a long conversation weighs as it does on a bill. */
export function pool(all: readonly Costs[]): Costs {
  const total = (field: keyof Costs): number => all.reduce((sum, costs) => sum + costs[field], 0);
  return {
    conversations: total("conversations"),
    requests: total("requests"),
    tokens: total("tokens"),
    noCache: total("noCache"),
    cached: total("cached"),
    fold: total("fold"),
    maskAndFold: total("maskAndFold"),
    foldBreaks: total("foldBreaks"),
    maskBreaks: total("maskBreaks"),
  };
}

function requestEnds({ messages, inheritedReplies }: Recording): number[] {
  const replies = messages.flatMap(({ role }, at) => (role === "assistant" ? [at] : []));
  return replies.slice(Math.max(0, inheritedReplies));
}
