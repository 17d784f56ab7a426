import { isDeepStrictEqual } from "node:util";
import { estimateMessage, type Message } from "../../chat/index.ts";
import type { InputRates } from "../types.ts";

/** The input cost of one conversation's requests, at a provider whose prompt cache always works and never expires. */
export class Bill {
  /** Estimated tokens over all prompts. */
  tokens = 0;
  micros = 0;
  /** Requests that did not extend the one before. */
  prefixBreaks = 0;
  readonly #rates: InputRates;
  #cached: readonly Message[] = [];

  constructor(rates: InputRates) {
    this.#rates = rates;
  }

  send(prompt: readonly Message[]): void {
    const changed = this.#cached.findIndex((cached, at) => !isSame(cached, prompt[at]));
    const hits = changed < 0 ? this.#cached.length : changed;
    for (const [at, message] of prompt.entries()) {
      const tokens = estimateMessage(message);
      this.tokens += tokens;
      this.micros += tokens * (at < hits ? this.#rates.cacheRead : this.#rates.cacheWrite);
    }
    if (changed >= 0) this.prefixBreaks++;
    this.#cached = prompt;
  }
}

function isSame(a: Message, b: Message | undefined): boolean {
  return a === b || (a.role === b?.role && isDeepStrictEqual(a.parts, b.parts));
}
