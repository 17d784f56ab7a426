import { NO_USAGE, type Usage } from "../chat/index.ts";
import type { Tariff } from "./rates.ts";
import type { HoldRequest, Micros } from "./types.ts";

/** The prompt's size is an estimate, so a hold covers this much more. */
const MARGIN_PERCENT = 10;
const MARGIN_TOKENS = 8;

/** The most that an attempt can cost, by its output cap. */
export interface Quote {
  amount(outputTokens: number): Micros;
  /** The highest cap that this much pays for, no higher than was asked. */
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
  const prompt = Math.max(1, Math.ceil(input * dearest));
  const amount = (outputTokens: number) => prompt + Math.ceil(outputTokens * rates.output);
  return {
    amount,
    affordable(room) {
      if (amount(request.outputTokens) <= room) return request.outputTokens;
      if (room < prompt) return -1;
      const tokens = Math.floor((room - prompt) / rates.output);
      // Division and multiplication may round apart.
      return amount(tokens) <= room ? tokens : tokens - 1;
    },
    usage: (output) => ({ ...NO_USAGE, input, output }),
  };
}
