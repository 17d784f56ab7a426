import { type Log, type Message, type Part, promptTokens, type Usage } from "../chat/index.ts";
import { findCacheBreak, promptHead } from "./cache-break.ts";
import { replyDigest } from "./digest.ts";
import { fold } from "./fold/index.ts";
import { mask, nextMaskStep } from "./mask/index.ts";
import { type Arrival, startingState } from "./rules.ts";
import { CACHE_LIFE_MS, NOTHING_SAVED, netSavings } from "./savings.ts";
import type { Answer, ConversationState } from "./state.ts";
import type { Identity, Parent, States } from "./states.ts";
import type { Tally } from "./tally.ts";
import type { ContextSavings, Conversation, InputRates, Shaped, ShapeOptions, Turn } from "./types.ts";

const FREE: InputRates = { input: 0, cacheRead: 0, cacheWrite: 0 };

export interface Services {
  readonly states: States;
  readonly tally: Tally;
  readonly log: Log;
}

/** One request on its way through the buffer: mask, then fold, then inject. */
export class ShapedConversation implements Conversation {
  readonly id: string;
  readonly previous: Turn | undefined;
  readonly #arrival: Arrival & Identity;
  readonly #services: Services;
  readonly #start: ConversationState;
  readonly #rewritten: boolean;
  #state: ConversationState;
  #shaped: Shaped;
  #dryRun = false;

  constructor(arrival: Arrival & Identity, parent: Parent | undefined, services: Services) {
    const { state } = startingState(arrival, parent);
    this.id = state.id;
    this.previous = state.answer?.turn;
    this.#arrival = arrival;
    this.#services = services;
    this.#start = state;
    this.#rewritten = (parent?.replies ?? 0) > 1;
    this.#state = state;
    this.#shaped = { request: arrival.request, savedTokens: NOTHING_SAVED, notes: [] };
  }

  async shape({ likelyModel, dryRun = false }: ShapeOptions): Promise<Shaped> {
    this.#dryRun = dryRun;
    this.#state = this.#start;
    const { settings, history } = this.#arrival;
    if (settings.mask && history.end > history.opening) this.#stepMask(likelyModel()?.rates ?? FREE, false);
    return this.#render();
  }

  async maskToFit(): Promise<Shaped | undefined> {
    return this.#stepMask(FREE, true) ? this.#render() : undefined;
  }

  async answered(turn: Turn, usage: Usage, rates: InputRates, reply?: readonly Part[]): Promise<ContextSavings> {
    const { states, tally, log } = this.#services;
    const before = this.#start.answer;
    const answer: Answer = {
      turn,
      reply: reply && replyDigest(reply, this.#arrival.keepsCallIds),
      saved: this.#shaped.savedTokens,
      maskedUpTo: this.#state.maskedUpTo,
      promptTokens: promptTokens(usage),
      cachedTokens: promptTokens(usage) - usage.input,
      head: promptHead(this.#shaped.request),
    };
    const savings = netSavings(answer, before, usage, rates);
    tally.addAnswer(this.id, savings);
    const broken = before && findCacheBreak(answer, before, usage, this.#rewritten);
    if (broken) {
      tally.addBreak(this.id, turn, broken);
      log.info({ conversation: this.id, model: turn.model, ...broken }, "the provider's prompt cache broke");
    }
    await states.save(this.#arrival, { ...this.#state, answer }, answer.reply);
    return savings;
  }

  #stepMask(rates: InputRates, force: boolean): boolean {
    const { request, history } = this.#arrival;
    const maskedUpTo = history.indexAt(this.#state.maskedUpTo);
    const cacheCold = !this.previous || Date.now() - this.previous.at >= CACHE_LIFE_MS;
    const step = nextMaskStep({ messages: request.messages, maskedUpTo, rates, cacheCold, force });
    if (step !== undefined) this.#state = { ...this.#state, maskedUpTo: history.positionOf(step) };
    return step !== undefined;
  }

  async #render(): Promise<Shaped> {
    const { request, history } = this.#arrival;
    const masked = mask(request.messages, history.indexAt(this.#state.maskedUpTo));
    const folded = this.#fold(masked.messages);
    const savedTokens = { mask: masked.savedTokens, fold: folded.savedTokens, inject: 0 };
    this.#shaped = { request: { ...request, messages: folded.messages }, savedTokens, notes: [] };
    if (!this.#dryRun && this.#state !== this.#start) await this.#services.states.save(this.#arrival, this.#state);
    return this.#shaped;
  }

  #fold(messages: readonly Message[]): { messages: readonly Message[]; savedTokens: number } {
    const { history } = this.#arrival;
    if (!this.#state.fold) return { messages, savedTokens: 0 };
    const { from, until } = this.#state.fold;
    const end = until === undefined ? messages.length : history.indexAt(until);
    const folded = fold(messages.slice(0, end), { from: history.indexAt(from) });
    return { ...folded, messages: [...folded.messages, ...messages.slice(end)] };
  }
}
