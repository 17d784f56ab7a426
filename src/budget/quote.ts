import { NO_USAGE, type Usage } from "../chat/index.ts";
import type { Tariff } from "./rates.ts";
import type { HoldRequest, Micros } from "./types.ts";

/** The prompt's size is an estimate, so a hold covers this much more. */
const MARGIN_PERCENT = 10;
const MARGIN_TOKENS = 8;

/** The most that an attempt can cost, by its output cap. */
export interface Quote {
  amount(outputTokens: number): Micros;
  /** The highest cap that this much pays for, no higher than was asked; -1 if not even the prompt is paid for. */
  affordable(room: Micros): number;
  /** The tokens that the amount stands for. */
  usage(outputTokens: number): Usage;
}

export function quote(request: HoldRequest, tariff: Tariff): Quote {
  const input = Math.ceil((request.inputTokens * (100 + MARGIN_PERCENT)) / 100) + MARGIN_TOKENS;
  const rates = tariff(input);
  // The provider's cache may have lapsed, and then the whole prompt is billed as written to it.
  const dearest = Math.max(
    rates.input,
    rates.cacheRead,
    rates.cacheWrite,
    request.longCache ? rates.cacheWriteLong : 0,
  );
  const prompt = input * dearest;
  // Never nothing, or a paid call would fit under a cap that is spent.
  const amount = (outputTokens: number) => Math.max(1, Math.round(prompt + outputTokens * rates.output));
  return {
    amount,
    affordable(room) {
      if (amount(request.outputTokens) <= room) return request.outputTokens;
      return room < amount(0) ? -1 : Math.max(0, Math.floor((room - prompt) / rates.output));
    },
    usage: (output) => ({ ...NO_USAGE, input, output }),
  };
}
