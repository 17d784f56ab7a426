import type { Json } from "../../chat/index.ts";
import { HEAP_BYTES } from "../../store/index.ts";

/** What is decoded, indexed and encoded from an element lives as long as it does, and takes several times its size. */
const DEFAULT_BYTES = Math.min(48 * 2 ** 20, HEAP_BYTES / 16);
const BYTES_PER_ELEMENT = 1500;
const BYTES_PER_VALUE = 16;
const SHARE_KEPT = 0.75;
const MAX_BRANCHES = 256;
const CLOSING_BRACE = 0x7d;

/** A place in a list: what has been seen to come next, the latest first. */
export interface Place {
  next: Element[];
}

export interface Element extends Place {
  readonly bytes: Buffer;
  readonly value: Json;
  /** How many JSON values it holds. */
  readonly values: number;
  readonly before: Place;
  usedAt: number;
}

/** The list elements of recent bodies, as a tree: a conversation is a path, and a retry or a branch is a fork. */
export class ElementMemory {
  readonly #starts = new Map<string, Place>();
  readonly #maxBytes: number;
  #elements: Element[] = [];
  #bytes = 0;

  constructor(maxBytes = DEFAULT_BYTES) {
    this.#maxBytes = maxBytes;
  }

  /** Where the list starts, or `undefined` for a body so large that it would push out all others. */
  start(list: string, bodyBytes: number): Place | undefined {
    if (bodyBytes > this.#maxBytes / 4) return undefined;
    const start = this.#starts.get(list) ?? { next: [] };
    this.#starts.set(list, start);
    return start;
  }

  /** The element that followed this place before, if these are its bytes. */
  find(place: Place, bytes: Buffer, at: number, now: number): Element | undefined {
    for (const element of place.next) {
      const end = at + element.bytes.length;
      if (bytes[end - 1] !== CLOSING_BRACE || element.bytes.compare(bytes, at, end) !== 0) continue;
      element.usedAt = now;
      return element;
    }
    return undefined;
  }

  add(before: Place, parsed: Pick<Element, "bytes" | "value" | "values">, now: number): Element {
    // A copy of its own, since a view would keep the whole body alive.
    const bytes = Buffer.allocUnsafeSlow(parsed.bytes.length);
    parsed.bytes.copy(bytes);
    const element = { bytes, value: parsed.value, values: parsed.values, before, next: [], usedAt: now };
    if (before.next.unshift(element) > MAX_BRANCHES) before.next.sort(latestFirst).pop();
    this.#elements.push(element);
    this.#bytes += sizeOf(element);
    return element;
  }

  /** Makes room when the memory is full. */
  trim(): void {
    if (this.#bytes > this.#maxBytes) this.forget(0);
  }

  /** Drops what was last used before `time`, and the oldest of the rest until there is room. */
  forget(time: number): void {
    const kept: Element[] = [];
    let full = false;
    this.#bytes = 0;
    for (const element of this.#elements.sort(latestFirst)) {
      full ||= element.usedAt < time || this.#bytes + sizeOf(element) > this.#maxBytes * SHARE_KEPT;
      if (full) element.before.next = element.before.next.filter((other) => other !== element);
      else {
        kept.push(element);
        this.#bytes += sizeOf(element);
      }
    }
    this.#elements = kept;
    for (const [list, start] of this.#starts) if (start.next.length === 0) this.#starts.delete(list);
  }
}

function sizeOf({ bytes, values }: Element): number {
  return bytes.length + values * BYTES_PER_VALUE + BYTES_PER_ELEMENT;
}

function latestFirst(a: Element, b: Element): number {
  return b.usedAt - a.usedAt;
}
