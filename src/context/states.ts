import { type Log, messageOf, Recent } from "../chat/index.ts";
import type { Store, Table } from "../store/index.ts";
import { replyDigest, shortHash } from "./digest.ts";
import type { History, Position } from "./history.ts";
import { CONVERSATION_TTL_MS, type ConversationState } from "./state.ts";

const MAX_ROWS = 200_000;
const ROWS_IN_MEMORY = 1000;
/** Most requests add a reply and a few results to the one before. */
const NEAR = 4;

/** What a request says about which conversation it belongs to. */
export interface Identity {
  readonly history: History;
  readonly session: string | undefined;
  /** Whether the client's dialect sends a call's id back. */
  readonly keepsCallIds: boolean;
}

/** The latest earlier request that a request extends or repeats. */
export interface Parent {
  readonly at: Position;
  readonly state: ConversationState;
  /** How many replies follow it in the request. More than one means that the client rewrote its history. */
  readonly replies: number;
  /** The first of them is known to be the reply that we gave. */
  readonly confirmed: boolean;
}

/**
 * The state after each request, by the last link of its chain, so a retry or a branch finds the state of its own past.
 * The latest rows are also kept in memory, which carries running conversations through a fault of the store.
 */
export class States {
  readonly #table: Table<ConversationState>;
  readonly #recent = new Recent<ConversationState>(ROWS_IN_MEMORY);
  readonly #shared: boolean;
  readonly #log: Log;
  #lastWrite = Promise.resolve();

  constructor(store: Store, log: Log) {
    this.#table = store.table({ name: "conversations", maxRows: MAX_ROWS, ttlMs: CONVERSATION_TTL_MS });
    this.#shared = store.shared;
    this.#log = log;
  }

  async findParent({ history, session, keepsCallIds }: Identity): Promise<Parent | undefined> {
    const near = Math.max(history.end - NEAR, 0);
    const latest = (await this.#latest(history, history.end, near)) ?? (await this.#latest(history, near, 0));
    if (!latest) return undefined;
    const { at } = latest;
    const replies = history.repliesAfter(at);
    const reply = replies[0] && replyDigest(replies[0], keepsCallIds);
    let { state } = latest;
    if (reply === undefined || state.answer?.reply !== reply || session !== undefined) {
      // The same request may have been sent again since, by another conversation and with other injections.
      const twins = await this.#read(twinKeys(history.linkAt(at), session, reply));
      state = twins.find((twin) => twin !== undefined) ?? state;
    }
    return { at, state, replies: replies.length, confirmed: reply !== undefined && state.answer?.reply === reply };
  }

  async save({ history, session }: Identity, state: ConversationState, reply?: string): Promise<void> {
    const link = history.linkAt(history.end);
    const rows = [link, ...twinKeys(link, session, reply)].map((key) => [key, state] as const);
    for (const [key] of rows) this.#recent.set(key, state);
    this.#lastWrite = this.#table.write(rows).catch((error) => this.#warn(error));
    await this.#lastWrite;
  }

  /** Both stores finish writes in the order in which they began. */
  written(): Promise<void> {
    return this.#lastWrite;
  }

  async #latest(history: History, from: Position, above: Position): Promise<Pick<Parent, "at" | "state"> | undefined> {
    const links = Array.from({ length: from - above }, (_, back) => history.linkAt(from - back));
    const states = await this.#read(links);
    const back = states.findIndex((state) => state !== undefined);
    const state = states[back];
    return state && { at: from - back, state };
  }

  /** Keys come in order of preference, so those after one that is in memory need not be read. */
  async #read(keys: readonly string[]): Promise<(ConversationState | undefined)[]> {
    const known = keys.map((key) => this.#recent.get(key));
    const first = this.#shared ? -1 : known.findIndex((state) => state !== undefined);
    const wanted = first < 0 ? keys : keys.slice(0, first);
    if (wanted.length === 0) return known;
    const stored = await this.#table.getMany(wanted).catch((error) => this.#warn(error));
    return known.map((state, index) => stored?.[index] ?? state);
  }

  #warn(error: unknown): undefined {
    this.#log.warn({ error: messageOf(error) }, "conversations are kept in memory only until the store is back");
  }
}

/** Keys that tell apart conversations which sent the very same request, the surest first. */
function twinKeys(link: string, session: string | undefined, reply: string | undefined): string[] {
  const inSession = session === undefined ? link : `${link}.${shortHash(session)}`;
  return [...(reply === undefined ? [] : [`${inSession}:${reply}`]), ...(session === undefined ? [] : [inSession])];
}
