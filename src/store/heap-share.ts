import { getHeapStatistics } from "node:v8";

/** The process dies when its heap passes this. Node sets it by the machine's or the container's memory. */
export const HEAP_BYTES = getHeapStatistics().heap_size_limit;

/** The rest is for the program itself and for what it remembers. */
const FOR_TRAFFIC = HEAP_BYTES * 0.6;
/** Large shares leave some room, so that ordinary requests are served beside them. */
const FOR_LARGE_SHARES = HEAP_BYTES * 0.5;
const LARGE_SHARE = HEAP_BYTES / 64;

let taken = 0;

/** The part of the heap that one request or reply may fill. Asking first turns a crash into one refusal. */
export class HeapShare {
  #bytes = 0;

  /** Whether there was room for that much more. */
  take(bytes: number): boolean {
    if (taken + bytes > (this.#bytes + bytes > LARGE_SHARE ? FOR_LARGE_SHARES : FOR_TRAFFIC)) return false;
    taken += bytes;
    this.#bytes += bytes;
    return true;
  }

  /** Whether there would be room with no other traffic. */
  couldTake(bytes: number): boolean {
    return this.#bytes + bytes <= FOR_LARGE_SHARES;
  }

  release(): void {
    taken -= this.#bytes;
    this.#bytes = 0;
  }
}
