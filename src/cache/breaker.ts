import { type Log, toProxyError } from "../chat/index.ts";
import { LATE, LOOKUP_MS, until } from "./deadline.ts";

/** Keeps a part that is slow or failing out of the way of requests for a while. */
export class Breaker {
  readonly #part: string;
  readonly #restMs: number;
  readonly #log: Log;
  #restUntil = 0;
  #overdue = 0;

  constructor(part: string, restMs: number, log: Log) {
    this.#part = part;
    this.#restMs = restMs;
    this.#log = log;
  }

  get resting(): boolean {
    return this.#overdue > 0 || Date.now() < this.#restUntil;
  }

  /** Follows work that no request need wait for. The part rests while that is overdue, and after it has failed. */
  async watch<Result>(work: Promise<Result>): Promise<Result | undefined> {
    const outcome = work.catch((error) => this.#trip(toProxyError(error).kind));
    if ((await until(performance.now() + LOOKUP_MS, outcome)) !== LATE) return outcome;
    this.#overdue++;
    return outcome.finally(() => this.#overdue--);
  }

  /** Waits on a request's behalf, up to a time of `performance.now()`. Work that is late goes on unheeded. */
  async wait<Result>(deadline: number, work: Promise<Result>): Promise<Result | undefined> {
    const result = await until(deadline, work);
    return result === LATE ? this.#trip("too slow") : result;
  }

  #trip(cause: string): undefined {
    if (Date.now() < this.#restUntil) return;
    this.#restUntil = Date.now() + this.#restMs;
    this.#log.warn({ cause }, `The reply cache leaves its ${this.#part} alone for ${this.#restMs / 1000} s.`);
  }
}
