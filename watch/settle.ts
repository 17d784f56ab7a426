/** Longer than the 50 ms within which chokidar reports only the first write, and than an editor takes to save. */
const QUIET_MS = 100;
/** A file that never goes quiet is still read this often. */
const MAX_WAIT_MS = 2000;

/** Holds each path back until events about it have stopped, so that a half-saved file is not read. */
export class Settler {
  readonly #waiting = new Map<string, { first: number; last: number }>();
  readonly #settled: (paths: string[]) => void;
  #timer: NodeJS.Timeout | undefined;

  constructor(settled: (paths: string[]) => void) {
    this.#settled = settled;
  }

  add(path: string): void {
    const now = performance.now();
    this.#waiting.set(path, { first: this.#waiting.get(path)?.first ?? now, last: now });
    this.#arm();
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  /** The margin lets both halves of a rename leave together. */
  #arm(): void {
    this.#timer ??= setTimeout(() => this.#release(), QUIET_MS + 20);
  }

  #release(): void {
    const now = performance.now();
    const paths: string[] = [];
    for (const [path, times] of this.#waiting) {
      if (now - times.last >= QUIET_MS) this.#waiting.delete(path);
      else if (now - times.first >= MAX_WAIT_MS) times.first = now;
      else continue;
      paths.push(path);
    }
    this.#timer = undefined;
    if (this.#waiting.size > 0) this.#arm();
    if (paths.length > 0) this.#settled(paths);
  }
}
