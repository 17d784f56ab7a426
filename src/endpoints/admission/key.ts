import { createHash } from "node:crypto";
import type { ErrorKind, ProxyError } from "../../chat/index.ts";
import type { KeyStatus } from "../status.ts";
import type { Draw, Meter } from "./meter.ts";

const FIRST_COOLDOWN_MS = 5000;
const LONGEST_GUESS_MS = 5 * 60_000;
const LONGEST_REST_MS = 60 * 60_000;
const NO_CREDIT_REST_MS = 15 * 60_000;
const EVERY_MODEL = "";
const REASONS: Partial<Record<ErrorKind, string>> = {
  bad_key: "the provider refused its key",
  no_credit: "its account has no credit",
  rate_limited: "the provider's rate limit was reached",
};

/** Why a key is not used, and until when. */
export interface Rest {
  readonly state: Exclude<KeyStatus["state"], "ready">;
  readonly until: number;
  readonly reason: string;
  /** The time is our own guess, so the key may be tried early when nothing else is left. */
  readonly guessed: boolean;
}

/** By model id, since providers limit each model by itself. */
export type Rests = readonly (readonly [string, Rest])[];

export function fingerprint(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

/** One API key with its limits and cooldowns. An endpoint without keys has one whose secret is absent. */
export class Key {
  readonly id: string;
  readonly secret: string | undefined;
  readonly meters: readonly Meter[];
  #rests = new Map<string, Rest>();
  #cooldownMs = 0;

  constructor(id: string, secret: string | undefined, meters: readonly Meter[] = []) {
    this.id = id;
    this.secret = secret;
    this.meters = meters;
  }

  get rests(): Rests {
    return [...this.#rests].filter(([, { until }]) => until > Date.now());
  }

  set rests(rests: Rests) {
    this.#rests = new Map(rests);
  }

  /** What keeps it from making this call now. A certain cause goes before a guessed one, then the longest. */
  rest(model: string, tokens: number, now: number): Rest | undefined {
    if (this.#rests.size === 0 && this.meters.length === 0) return undefined;
    return [
      this.#rests.get(EVERY_MODEL),
      this.#rests.get(model),
      ...this.meters.map((meter) => limitRest(meter, tokens, now)),
    ]
      .filter((rest): rest is Rest => rest !== undefined && rest.until > now)
      .sort((a, b) => Number(a.guessed) - Number(b.guessed) || b.until - a.until)[0];
  }

  /** Counts a call against every limit, or against none when one is reached. */
  async draw(tokens: number): Promise<Draw[] | undefined> {
    const results = await Promise.all(this.meters.map((meter) => meter.draw(tokens)));
    const draws = results.filter((draw) => draw !== undefined);
    if (draws.length === results.length) return draws;
    await Promise.all(draws.map((draw) => draw.meter.correct(draw, 0)));
    return undefined;
  }

  /** Learns from a call's end, and tells whether its rests changed. */
  note(model: string, error: ProxyError | undefined): boolean {
    if (!error) {
      this.#cooldownMs = 0;
      // A wait that the provider asked for stands, since this call may have begun before it.
      return (
        [EVERY_MODEL, model].filter((scope) => this.#rests.get(scope)?.guessed && this.#rests.delete(scope)).length > 0
      );
    }
    const rest = this.#restAfter(model, error);
    if (rest) this.#rests.set(rest.state === "cooling" ? model : EVERY_MODEL, rest);
    return rest !== undefined;
  }

  status(now: number): KeyStatus {
    const rest = this.rest(EVERY_MODEL, 1, now) ?? this.rests[0]?.[1];
    const limits = this.meters.map((meter) => ({ name: meter.name, used: meter.used(now), limit: meter.limit }));
    return { id: this.id, state: rest?.state ?? "ready", retryAt: rest?.until, limits };
  }

  #restAfter(model: string, { kind, details }: ProxyError): Rest | undefined {
    const now = Date.now();
    const reason = REASONS[kind];
    if (!reason) return undefined;
    if (kind === "bad_key") return { state: "invalid", until: now + LONGEST_REST_MS, reason, guessed: true };
    if (kind === "no_credit") return { state: "no_credit", until: now + NO_CREDIT_REST_MS, reason, guessed: true };
    if (details.retryAfterMs !== undefined) {
      return { state: "cooling", until: now + Math.min(details.retryAfterMs, LONGEST_REST_MS), reason, guessed: false };
    }
    // Calls that are refused together count once.
    if ((this.#rests.get(model)?.until ?? 0) > now) return undefined;
    this.#cooldownMs = Math.min(2 * this.#cooldownMs || FIRST_COOLDOWN_MS, LONGEST_GUESS_MS);
    return { state: "cooling", until: now + this.#cooldownMs, reason, guessed: true };
  }
}

function limitRest(meter: Meter, tokens: number, now: number): Rest | undefined {
  const until = meter.freeAt(tokens, now);
  if (until === 0) return undefined;
  return { state: "limited", until, reason: `limits.${meter.name} of ${meter.limit} is reached`, guessed: false };
}
