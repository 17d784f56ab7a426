/** All of a lookup's waiting together. */
export const LOOKUP_MS = 200;

export const LATE = Symbol("late");

/** The work's result, or `LATE` at a time of `performance.now()`. */
export function until<Result>(deadline: number, work: Promise<Result>): Promise<Result | typeof LATE> {
  return new Promise((resolve, reject) => {
    // Timers run before sockets are read. If it was we who were busy, the answer is there and gets its turn first.
    const timer = setTimeout(() => setImmediate(resolve, LATE), Math.max(0, deadline - performance.now()));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
