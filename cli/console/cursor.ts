import { type Binding, movement } from "./keys.ts";

export interface CursorOptions<Item> {
  idOf(item: Item): string;
  /** What the filter searches. */
  textOf(item: Item): string;
  /** The end where new items appear. The cursor stays with the newest until it is moved away. */
  readonly follows?: "first" | "last";
}

export function matches(text: string, filter: string): boolean {
  const lower = text.toLowerCase();
  return filter
    .toLowerCase()
    .split(" ")
    .every((word) => lower.includes(word));
}

/** A selection in a list that changes under it. It stays on its item wherever that moves. */
export class Cursor<Item> {
  readonly #options: CursorOptions<Item>;
  #items: readonly Item[] = [];
  #unfiltered = 0;
  #heldId?: string;
  #index = 0;
  #top = 0;
  #pageRows = 10;

  constructor(options: CursorOptions<Item>) {
    this.#options = options;
  }

  get selected(): Item | undefined {
    return this.#items[this.#index];
  }

  /** There are items, and the filter hides them all. */
  get filteredOut(): boolean {
    return this.#items.length === 0 && this.#unfiltered > 0;
  }

  /** Such as `3 of 20`. */
  get position(): string {
    return this.selected ? `${this.#index + 1} of ${this.#items.length}` : "";
  }

  show(items: readonly Item[], filter: string): void {
    const { idOf, textOf, follows } = this.#options;
    this.#unfiltered = items.length;
    this.#items = filter ? items.filter((item) => matches(textOf(item), filter)) : items;
    const isHeld = (item?: Item): boolean => item !== undefined && idOf(item) === this.#heldId;
    if (this.#heldId === undefined) this.#index = this.#newest();
    else if (!isHeld(this.selected)) {
      const moved = this.#items.findIndex(isHeld);
      if (moved >= 0) this.#top += moved - this.#index;
      this.#index = this.#within(moved >= 0 ? moved : this.#index);
    }
    if (!follows || this.#heldId !== undefined) this.#hold();
  }

  /** The items in view, when there is room for so many. */
  window(rows: number): readonly Item[] {
    this.#pageRows = Math.max(1, rows);
    const showing = Math.min(this.#index, Math.max(this.#top, this.#index - rows + 1));
    this.#top = Math.max(0, Math.min(showing, this.#items.length - rows));
    return this.#items.slice(this.#top, this.#top + rows);
  }

  keys(off = false): Binding[] {
    const move = (rows: number): void => {
      this.#index = this.#within(this.#index + rows);
      if (this.#options.follows && this.#index === this.#newest()) this.#heldId = undefined;
      else this.#hold();
    };
    return movement("select", this.#pageRows, move, off || !this.selected);
  }

  #hold(): void {
    if (this.selected) this.#heldId = this.#options.idOf(this.selected);
  }

  #newest(): number {
    return this.#options.follows === "last" ? this.#within(this.#items.length) : 0;
  }

  #within(index: number): number {
    return Math.max(0, Math.min(index, this.#items.length - 1));
  }
}
