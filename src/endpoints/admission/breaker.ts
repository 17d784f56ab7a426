import type { BreakerStatus } from "../status.ts";
import type { Obstacle } from "../types.ts";

const FAULTS_TO_OPEN = 3;
const FIRST_PAUSE_MS = 5000;
const LONGEST_PAUSE_MS = 120_000;

/**
 * Opens after a few faults in a row. After a pause it is half open: one call goes through as a probe, and either closes
 * it or doubles the pause.
 */
export class Breaker {
  #failures = 0;
  #cause = "";
  /** Zero while closed. */
  #pauseMs = 0;
  #retryAt = 0;
  #probing = false;

  obstacle(now: number): Obstacle | undefined {
    if (now >= this.#retryAt) return undefined;
    const reason = `its breaker is open (${this.#cause})`;
    return { kind: "down", reason, retryAfterMs: this.#retryAt - now };
  }

  /** Notes that a call begins, and tells whether it is the probe. One that hangs holds others off for only one pause. */
  begin(now: number): boolean {
    if (this.#pauseMs === 0 || now < this.#retryAt) return false;
    this.#retryAt = now + this.#pauseMs;
    this.#probing = true;
    return true;
  }

  /** The probe ended without showing anything, so the next call takes its place. */
  abandonProbe(): void {
    if (this.#probing) this.#retryAt = 0;
    this.#probing = false;
  }

  close(): void {
    this.#failures = this.#pauseMs = this.#retryAt = 0;
    this.#probing = false;
  }

  /** A `decisive` fault opens it at once. Calls that fail together lengthen the pause only once. Tells if it opened. */
  fail(cause: string, { probe = false, decisive = false }): boolean {
    this.#failures++;
    this.#cause = cause;
    const opens = this.#pauseMs === 0 && (decisive || this.#failures >= FAULTS_TO_OPEN);
    if (!opens && !(probe && this.#pauseMs > 0)) return false;
    this.#pauseMs = opens ? FIRST_PAUSE_MS : Math.min(2 * this.#pauseMs, LONGEST_PAUSE_MS);
    this.#retryAt = Date.now() + this.#pauseMs;
    this.#probing = false;
    return opens;
  }

  status(now: number): BreakerStatus {
    const failures = this.#failures;
    if (this.#pauseMs === 0) return { state: "closed", failures };
    if (this.#probing || now >= this.#retryAt) return { state: "half_open", failures };
    return { state: "open", failures, retryAt: this.#retryAt };
  }
}
