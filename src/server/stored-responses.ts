import { asArray, asObject, asString, DAY_MS, type JsonObject, type Log, messageOf } from "../chat/index.ts";
import { HEAP_BYTES, type Store, type Table } from "../store/index.ts";

export const KEPT_DAYS = 30;

const ttlMs = KEPT_DAYS * DAY_MS;
/** A response is stored in pages, so that a bound on rows is also one on size. Most take a single page. */
const PAGE_LENGTH = 32_768;
const PAGES = { name: "responses", maxRows: 16_384, ttlMs };
/** The id of the response that holds each output item. */
const HOLDERS = { name: "response_items", maxRows: 100_000, ttlMs };
const MAX_PAGES_IN_MEMORY = Math.min(1024, HEAP_BYTES / 2 ** 21);

/** One turn. It holds only its own input, and its response names the turn before. */
export interface Stored {
  readonly input: readonly JsonObject[];
  readonly response: JsonObject;
}

interface Page {
  readonly text: string;
  readonly of: number;
}

interface Loaded extends Stored {
  readonly keys: readonly string[];
}

/** The responses that clients may refer to again. `owner` is a client's id, and no other owner sees its responses. */
export class StoredResponses {
  readonly #pages: Table<Page>;
  readonly #holders: Table<string>;
  readonly #log: Log;
  /** Keeps a chain's items the same objects from turn to turn, so that work on them is reused. */
  readonly #loaded = new Map<string, Loaded>();
  #pagesInMemory = 0;

  constructor(store: Store, log: Log) {
    this.#pages = store.table(PAGES);
    this.#holders = store.table(HOLDERS);
    this.#log = log;
  }

  /** A fault costs only the later reference, which is then refused with its cure. */
  async save(owner: string, stored: Stored): Promise<void> {
    const id = String(stored.response.id);
    const text = JSON.stringify(stored);
    const keys = pageKeys(owner, id, Math.ceil(text.length / PAGE_LENGTH));
    const page = (index: number): string => text.slice(index * PAGE_LENGTH, (index + 1) * PAGE_LENGTH);
    try {
      await Promise.all([
        this.#pages.write(keys.map((key, index) => [key, { text: page(index), of: keys.length }])),
        this.#holders.write(outputOf(stored).map((item) => [keyOf(owner, String(item.id)), id])),
      ]);
    } catch (error) {
      this.#log.warn({ error: messageOf(error) }, "a response cannot be stored");
    }
  }

  get(owner: string, id: string): Promise<Stored | undefined> {
    return this.#load(owner, id);
  }

  /** The turns up to this one, oldest first, unless one is gone. A chain that is in use does not expire. */
  async chain(owner: string, id: string): Promise<Stored[] | undefined> {
    const turns: Loaded[] = [];
    for (let next: string | undefined = id; next; ) {
      const turn = await this.#load(owner, next);
      if (!turn) return undefined;
      turns.push(turn);
      next = asString(turn.response.previous_response_id);
    }
    await this.#pages.touch(turns.flatMap(({ keys }) => keys));
    return turns.reverse();
  }

  async item(owner: string, id: string): Promise<JsonObject | undefined> {
    const holder = await this.#holders.get(keyOf(owner, id));
    const stored = holder && (await this.#load(owner, holder));
    return stored ? outputOf(stored).find((item) => item.id === id) : undefined;
  }

  /** Says whether there was such a response. */
  async delete(owner: string, id: string): Promise<boolean> {
    const stored = await this.#load(owner, id);
    if (!stored) return false;
    await this.#pages.write(stored.keys.map((key) => [key, undefined]));
    this.#loaded.delete(keyOf(owner, id));
    return true;
  }

  /** The store is always asked, since a response may have expired or been deleted through another proxy. */
  async #load(owner: string, id: string): Promise<Loaded | undefined> {
    const first = await this.#pages.get(keyOf(owner, id, 0));
    if (!first) return undefined;
    const known = this.#loaded.get(keyOf(owner, id));
    if (known) return known;
    const keys = pageKeys(owner, id, first.of);
    const pages = [first, ...(first.of > 1 ? await this.#pages.getMany(keys.slice(1)) : [])];
    if (!pages.every((page) => page !== undefined)) return undefined;
    const loaded: Loaded = { ...JSON.parse(pages.map((page) => page.text).join("")), keys };
    this.#pagesInMemory += keys.length;
    if (this.#pagesInMemory <= MAX_PAGES_IN_MEMORY) this.#loaded.set(keyOf(owner, id), loaded);
    else this.#forget();
    return loaded;
  }

  #forget(): void {
    this.#loaded.clear();
    this.#pagesInMemory = 0;
  }
}

export function outputOf({ response }: Stored): JsonObject[] {
  return asArray(response.output).map(asObject);
}

/** Ids come from outside, so no separator would be safe. */
function keyOf(...names: readonly (string | number)[]): string {
  return JSON.stringify(names);
}

function pageKeys(owner: string, id: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => keyOf(owner, id, index));
}
