import type { ErrorKind, Log, ProxyError } from "../../chat/index.ts";
import type { BreakerStatus, EndpointStatus } from "../status.ts";
import type { Obstacle, Outcome } from "../types.ts";
import { Breaker } from "./breaker.ts";

/** In our own words: a cause reaches the ledger and other clients, and an upstream's message may quote a prompt. */
const PROVIDER_FAULTS: Partial<Record<ErrorKind, string>> = {
  timeout: "calls timed out",
  upstream: "calls failed",
  model_missing: "the endpoint does not have the model",
};
const KEY_FAULTS: ReadonlySet<ErrorKind> = new Set(["rate_limited", "bad_key", "no_credit"]);
const NEWEST_WEIGHT = 0.3;
/** A reply that is shorter, or came all at once, says nothing of the rate. */
const LEAST_TIMED = { tokens: 8, ms: 20 };

/** Moving averages of how fast calls were served. */
export interface Speed {
  firstContentMs?: number;
  tokensPerSecond?: number;
}

/**
 * How an endpoint's calls have gone. Each model has a breaker, so that one bad model does not shut out the others, and
 * the endpoint's own opens when faults run across models.
 */
export class TrackRecord {
  readonly speed: Speed = {};
  calls = 0;
  failures = 0;
  lastError: EndpointStatus["lastError"];
  readonly #name: string;
  readonly #log: Log;
  readonly #breaker = new Breaker();
  readonly #models = new Map<string, { readonly breaker: Breaker; readonly speed: Speed }>();
  #lastFailed?: string;

  constructor(name: string, log: Log) {
    this.#name = name;
    this.#log = log;
  }

  speedOf(model: string): Speed | undefined {
    return this.#models.get(model)?.speed;
  }

  obstacle(model: string, now: number): Obstacle | undefined {
    return this.#breaker.obstacle(now) ?? this.#models.get(model)?.breaker.obstacle(now);
  }

  /** Notes that a call begins, and gives the function that ends it: without an outcome when no model was called. */
  begin(model: string): (outcome: Outcome | undefined) => void {
    const own = this.#models.get(model) ?? { breaker: new Breaker(), speed: {} };
    this.#models.set(model, own);
    const now = Date.now();
    const probes = [this.#breaker, own.breaker].filter((breaker) => breaker.begin(now));
    return (outcome) => {
      if (outcome) this.calls++;
      if (outcome?.error) this.#failed(model, own.breaker, outcome.error, probes);
      else if (outcome) {
        this.#lastFailed = undefined;
        for (const breaker of [this.#breaker, own.breaker]) breaker.close();
        for (const speed of [this.speed, own.speed]) measure(speed, outcome);
      }
      for (const breaker of probes) breaker.abandonProbe();
    };
  }

  reset(): void {
    this.#lastFailed = undefined;
    this.#breaker.close();
    for (const { breaker } of this.#models.values()) breaker.close();
  }

  /** Drops what is known of models that are gone. */
  keepOnly(models: readonly string[]): void {
    for (const model of this.#models.keys()) if (!models.includes(model)) this.#models.delete(model);
  }

  /** The endpoint's own breaker, unless the models' breakers have all gone further. */
  breakerStatus(models: readonly string[], now: number): BreakerStatus {
    const whole = this.#breaker.status(now);
    const each = models.map((model) => this.#models.get(model)?.breaker.status(now) ?? whole);
    if (whole.state !== "closed") return whole;
    const failures = Math.max(whole.failures, ...each.map((status) => status.failures));
    const inForce = each.find(({ state }) => state === "closed") ?? each.find(({ state }) => state === "half_open");
    return { ...(inForce ?? each[0] ?? whole), failures };
  }

  #failed(model: string, breaker: Breaker, { kind, message }: ProxyError, probes: readonly Breaker[]): void {
    const cause = PROVIDER_FAULTS[kind];
    // An endpoint that cannot be reached is the monitor's to watch, which can tell without spending a request.
    if (cause || kind === "unreachable" || KEY_FAULTS.has(kind)) {
      this.failures++;
      this.lastError = { message, at: Date.now() };
    }
    if (!cause) return;
    const missing = kind === "model_missing";
    const fields = { endpoint: this.#name, cause };
    if (breaker.fail(cause, { probe: probes.includes(breaker), decisive: missing })) {
      this.#log.warn({ ...fields, model }, "A model is failing, and is passed over until a probe succeeds");
    }
    const probe = probes.includes(this.#breaker);
    if (missing || (model === this.#lastFailed && !probe)) return;
    this.#lastFailed = model;
    if (this.#breaker.fail(cause, { probe })) {
      this.#log.warn(fields, "An endpoint is failing, and is passed over until a probe succeeds");
    }
  }
}

function measure(speed: Speed, { firstContentMs, totalMs = 0, usage }: Outcome): void {
  if (firstContentMs === undefined) return;
  speed.firstContentMs = blend(speed.firstContentMs, firstContentMs);
  const writingMs = totalMs - firstContentMs;
  const spanMs = writingMs >= LEAST_TIMED.ms ? writingMs : totalMs;
  if (!usage || usage.output < LEAST_TIMED.tokens || spanMs < LEAST_TIMED.ms) return;
  speed.tokensPerSecond = blend(speed.tokensPerSecond, (1000 * usage.output) / spanMs);
}

function blend(average: number | undefined, sample: number): number {
  return average === undefined ? sample : average + NEWEST_WEIGHT * (sample - average);
}
