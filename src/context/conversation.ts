import { type Log, type Message, type Part, promptTokens, type Usage } from "../chat/index.ts";
import { type CacheWatch, promptHead } from "./cache-break.ts";
import { replyDigest } from "./digest.ts";
import { type Folded, fold } from "./fold/index.ts";
import { signedUpTo } from "./history.ts";
import { attach, type Injecting, type Injector } from "./inject/index.ts";
import { type Masked, mask, nextMaskStep } from "./mask/index.ts";
import { type Arrival, startingState } from "./rules.ts";
import { CACHE_LIFE_MS, NOTHING_SAVED, netSavings } from "./savings.ts";
import type { Answer, ConversationState } from "./state.ts";
import type { Identity, Parent, States } from "./states.ts";
import type { Tally } from "./tally.ts";
import type { ContextSavings, Conversation, InputRates, Shaped, ShapeOptions, Turn } from "./types.ts";

const FREE: InputRates = { input: 0, cacheRead: 0, cacheWrite: 0 };
/** When no model can take the request as it came. */
const ASSUMED_WINDOW = 128_000;

export interface Services {
  readonly states: States;
  readonly injector: Injector;
  readonly cacheWatch: CacheWatch;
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
  /** The earlier request whose prompt this one must extend. */
  readonly #parent: Parent | undefined;
  #state: ConversationState;
  #injecting: Injecting = { injections: [], notes: [] };
  #saved = NOTHING_SAVED;
  #dryRun = false;

  constructor(arrival: Arrival & Identity, parent: Parent | undefined, services: Services) {
    const { state, continues } = startingState(arrival, parent);
    this.id = state.id;
    this.previous = state.answer?.turn;
    this.#arrival = arrival;
    this.#services = services;
    this.#start = state;
    this.#parent = continues ? parent : undefined;
    this.#state = state;
  }

  async shape({ likelyModel, dryRun = false }: ShapeOptions): Promise<Shaped> {
    const { settings, history, request } = this.#arrival;
    const systemIsOpen = !this.#parent && signedUpTo(request.messages) === 0;
    this.#dryRun = dryRun;
    this.#state = this.#start;
    if (settings.mask && history.end > history.opening && (this.#parent || systemIsOpen)) {
      this.#stepMask(likelyModel()?.rates ?? FREE, false);
    }
    const masked = this.#mask();
    const window = (): number => likelyModel()?.contextWindow ?? ASSUMED_WINDOW;
    const occasion = { ...this.#arrival, state: this.#state, visible: masked.messages, systemIsOpen, dryRun, window };
    this.#injecting = await this.#services.injector.inject(occasion);
    this.#state = { ...this.#state, injected: this.#injecting.injected };
    return this.#finish(masked);
  }

  async maskToFit(): Promise<Shaped | undefined> {
    return this.#stepMask(FREE, true) ? this.#finish(this.#mask()) : undefined;
  }

  async answered(turn: Turn, usage: Usage, rates: InputRates, reply?: readonly Part[]): Promise<ContextSavings> {
    const { states, cacheWatch, tally, log } = this.#services;
    const answer: Answer = {
      turn,
      reply: reply && replyDigest(reply, this.#arrival.keepsCallIds),
      saved: this.#saved,
      maskedUpTo: this.#state.maskedUpTo,
      promptTokens: promptTokens(usage),
      cachedTokens: promptTokens(usage) - usage.input,
      head: promptHead(this.#arrival.request),
    };
    const savings = netSavings(answer, this.#start.answer, usage, rates);
    tally.addAnswer(this.id, savings);
    const broken = cacheWatch.check(this.id, { end: this.#arrival.history.end, answer }, usage, this.#parent);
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

  #mask(): Masked {
    const { request, history } = this.#arrival;
    return mask(request.messages, history.indexAt(this.#state.maskedUpTo));
  }

  #fold(messages: readonly Message[]): Folded {
    const { history } = this.#arrival;
    if (!this.#state.fold) return { messages, savedTokens: 0, markers: 0 };
    const { from, until } = this.#state.fold;
    const end = until === undefined ? messages.length : history.indexAt(until);
    const folded = fold(messages.slice(0, end), { from: history.indexAt(from) });
    return { ...folded, messages: [...folded.messages, ...messages.slice(end)] };
  }

  async #finish(masked: Masked): Promise<Shaped> {
    const { request, history } = this.#arrival;
    const { injections, injected } = this.#injecting;
    const folded = this.#fold(masked.messages);
    const inject = injections.reduce((sum, { tokens }) => sum - tokens, 0);
    this.#saved = { fold: folded.savedTokens, mask: masked.savedTokens, inject };
    if (!this.#dryRun && this.#mustBeStored()) await this.#services.states.save(this.#arrival, this.#state);
    return {
      request: attach({ ...request, messages: folded.messages }, history, injections),
      savedTokens: this.#saved,
      project: injected && injections.length > 0 ? { name: injected.project, version: injected.version } : undefined,
      notes: this.#notes(),
    };
  }

  /** A request may reach a model and never be answered. Most need no write for that, as the next comes out the same. */
  #mustBeStored(): boolean {
    const { history, hints } = this.#arrival;
    const [state, stored] = [this.#state, this.#parent?.state];
    const particular = state.injected?.last ?? hints.fold ?? hints.inject ?? hints.project;
    if (!stored) return particular !== undefined || history.end > history.opening;
    return state.maskedUpTo !== stored.maskedUpTo || state.injected !== stored.injected || state.fold !== stored.fold;
  }

  #notes(): string[] {
    const folded = this.#saved.fold - (this.#start.answer?.saved.fold ?? 0);
    const stepped = this.#state.maskedUpTo > this.#start.maskedUpTo;
    return [
      ...(stepped ? [`masked old tool results (${this.#saved.mask} tokens in all)`] : []),
      ...(folded > 0 ? [`folded repeated lines (${folded} tokens)`] : []),
      ...this.#injecting.notes,
    ];
  }
}
