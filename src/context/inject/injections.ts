import { estimateText, HOUR_MS, Recent } from "../../chat/index.ts";
import { HEAP_BYTES, type Store, type Table } from "../../store/index.ts";
import { shortHash } from "../digest.ts";
import type { Position } from "../history.ts";
import { CONVERSATION_TTL_MS } from "../state.ts";

/** What an injection gave the model of a file. After `stale` or `gone` it has no text that a diff could build on. */
export type Telling = "whole" | "diff" | "stale" | "gone";

/** Text for the model, and what it says of which paths. */
export interface Block {
  readonly kind: "baseline" | "delta";
  readonly text: string;
  readonly told: readonly (readonly [path: string, telling: Telling])[];
  readonly renamed?: readonly (readonly [path: string, from: string])[];
}

/** A block at its place. Its id is a hash of its content and its past, so conversations and branches can share it. */
export interface Injection extends Block {
  readonly id: string;
  /** It ends the last message before this position, or at `SYSTEM_PROMPT` the system prompt. */
  readonly at: Position;
  readonly previous?: string;
  readonly tokens: number;
}

export const SYSTEM_PROMPT: Position = 0;

const CHARACTERS_IN_MEMORY = Math.min(16_000_000, HEAP_BYTES / 128);
/** What an injection takes besides its text. */
const CHARACTERS_PER_ENTRY = 300;
const TOUCH_AFTER_MS = HOUR_MS;

export function place(block: Block, at: Position, previous?: Injection): Injection {
  const id = `${block.kind}.${shortHash(`${previous?.id} ${at} ${block.text}`)}`;
  return { ...block, id, at, previous: previous?.id, tokens: estimateText(block.text) };
}

/** Clients never see what we inject, so they cannot send it back. It is kept here and replayed. */
export class Injections {
  // A table is bounded in rows, so the few large blocks have their own.
  readonly #baselines: Table<Injection>;
  readonly #deltas: Table<Injection>;
  readonly #recent = new Recent<{ injection: Injection; touchedAt: number }>(
    CHARACTERS_IN_MEMORY,
    ({ injection }) => injection.text.length + CHARACTERS_PER_ENTRY,
  );

  constructor(store: Store) {
    this.#baselines = store.table({ name: "baselines", maxRows: 200, ttlMs: CONVERSATION_TTL_MS });
    this.#deltas = store.table({ name: "deltas", maxRows: 20_000, ttlMs: CONVERSATION_TTL_MS });
  }

  /** The injections up to this one, oldest first; `undefined` when one of them has expired. */
  async upTo(last: string | undefined): Promise<Injection[] | undefined> {
    const injections: Injection[] = [];
    for (let id = last; id !== undefined; ) {
      const injection = this.#recent.get(id)?.injection ?? (await this.#load(id));
      if (!injection) return undefined;
      injections.push(injection);
      id = injection.previous;
    }
    return injections.reverse();
  }

  /** Stores the new ones, and now and then those in use again, so that they outlive those that are not. */
  async keep(injections: readonly Injection[]): Promise<void> {
    const now = Date.now();
    const due = injections.filter(({ id }) => now - (this.#recent.get(id)?.touchedAt ?? 0) >= TOUCH_AFTER_MS);
    for (const injection of due) this.#recent.set(injection.id, { injection, touchedAt: 0 });
    for (const injection of due) {
      await this.#tableOf(injection.id).put(injection.id, injection);
      this.#recent.set(injection.id, { injection, touchedAt: now });
    }
  }

  async #load(id: string): Promise<Injection | undefined> {
    const injection = await this.#tableOf(id).get(id);
    if (injection) this.#recent.set(id, { injection, touchedAt: 0 });
    return injection;
  }

  #tableOf(id: string): Table<Injection> {
    return id.startsWith("baseline") ? this.#baselines : this.#deltas;
  }
}
