import { type Log, messageOf, ProxyError, promptTokens } from "../../chat/index.ts";
import type { Store, Table } from "../../store/index.ts";
import type { Settings } from "../settings/resolve.ts";
import type { LeaseRequest, Obstacle, Outcome } from "../types.ts";
import { fingerprint, Key, type Rest, type Rests } from "./key.ts";
import { type Draw, LIMITS, type LimitName, Meter } from "./meter.ts";

/** A key, taken for one call. */
export interface Grant {
  readonly key: Key;
  readonly draws: readonly Draw[];
}

/** An endpoint's keys, used in turn. Only hashes of them reach the store. */
export class KeyPool {
  readonly keys: readonly Key[];
  readonly #settings: Settings;
  readonly #saved: Table<Rests>;
  readonly #log: Log;
  #turn = 0;

  constructor(settings: Settings, store: Store, log: Log) {
    this.#settings = settings;
    this.#log = log;
    this.#saved = store.table({ name: "key_rests", maxRows: 10_000, ttlMs: LIMITS.rpd.windowMs });
    const { endpoint, keys, written } = settings;
    this.keys = (keys.length > 0 ? keys : [undefined]).map((secret) => {
      const id = fingerprint(`${endpoint.url} ${secret ?? endpoint.name}`);
      const meters = (Object.keys(LIMITS) as LimitName[]).flatMap((name) => {
        const limit = written.limits[name];
        return limit ? new Meter(id, name, limit, store) : [];
      });
      return new Key(id, secret, meters);
    });
  }

  /** Reads what an earlier run, or another proxy, knew. */
  async restore(): Promise<void> {
    const restoring = this.keys.map(async (key) => {
      key.rests = (await this.#saved.get(key.id)) ?? key.rests;
      await Promise.all(key.meters.map((meter) => meter.restore()));
    });
    await Promise.all(restoring).catch((error) => this.#storeFailed(error));
  }

  /** Set when no key is free for the model. */
  obstacle(model: string, now: number): Obstacle | undefined {
    if (this.#settings.written.pass_client_key || this.keys.some((key) => !key.rest(model, 1, now))) return undefined;
    const rest = soonest(this.keys, model, 1, now)?.rest;
    if (!rest) return undefined;
    const kind = rest.state === "invalid" || rest.state === "no_credit" ? "down" : "rate_limited";
    return { kind, reason: rest.reason, retryAfterMs: rest.until - now };
  }

  /** The conversation's key if it is free, else the next that is. Throws `rate_limited` when there is none. */
  async take(model: string, { tokens, keyId, canSpill, clientKey }: LeaseRequest): Promise<Grant> {
    if (clientKey && this.#settings.written.pass_client_key) {
      return { key: new Key(`client-${fingerprint(clientKey)}`, clientKey), draws: [] };
    }
    const start = this.keys.findIndex((key) => key.id === keyId);
    const first = start < 0 ? this.#turn++ % this.keys.length : start;
    let untried = [...this.keys.slice(first), ...this.keys.slice(0, first)];
    while (untried.length > 0) {
      const key = choose(untried, model, tokens, canSpill);
      if (!key) break;
      const draws = key.meters.length > 0 ? await key.draw(tokens) : [];
      if (draws) return { key, draws };
      untried = untried.filter((other) => other !== key);
    }
    throw this.#refusal(model, tokens);
  }

  /** Ends a grant. Without an outcome, no model was called. */
  settle({ key, draws }: Grant, model: string, outcome: Outcome | undefined): void {
    const { usage, error } = outcome ?? {};
    for (const draw of draws) {
      const reported = usage && promptTokens(usage) + usage.output;
      const tokens = reported ?? (error ? 0 : draw.amount);
      const amount = LIMITS[draw.meter.name].ofTokens ? Math.ceil(tokens) : 1;
      void draw.meter.correct(draw, outcome && error?.kind !== "unreachable" ? amount : 0);
    }
    if (!outcome || !this.keys.includes(key) || !key.note(model, error)) return;
    if (error?.kind === "bad_key" || error?.kind === "no_credit") {
      const fields = { endpoint: this.#settings.endpoint.name, key: key.id, cause: error.kind };
      this.#log.warn(fields, "The provider refused a key, which is set aside. Run: deltaproxy doctor");
    }
    this.#save(key);
  }

  /** Puts every key back in use. Configured limits still hold. */
  reset(): void {
    for (const key of this.keys) {
      key.rests = [];
      this.#save(key);
    }
  }

  #save(key: Key): void {
    this.#saved.put(key.id, key.rests).catch((error) => this.#storeFailed(error));
  }

  #storeFailed(error: unknown): void {
    const fields = { endpoint: this.#settings.endpoint.name, cause: messageOf(error) };
    this.#log.debug(fields, "Key cooldowns are kept in memory only, since the store failed");
  }

  #refusal(model: string, tokens: number): ProxyError {
    const now = Date.now();
    const rest = soonest(this.keys, model, tokens, now)?.rest;
    const retryAfterMs = rest ? rest.until - now : 1000;
    const message = `no key is free for ${Math.ceil(retryAfterMs / 1000)} s (${rest?.reason ?? "a limit is reached"})`;
    return new ProxyError("rate_limited", message, { retryAfterMs });
  }
}

/** A free key, or else one whose rest is only a guess. A guessed cooldown is cut short only for the last candidate. */
function choose(keys: readonly Key[], model: string, tokens: number, canSpill: boolean): Key | undefined {
  const now = Date.now();
  const free = keys.find((key) => !key.rest(model, tokens, now));
  if (free) return free;
  const best = soonest(keys, model, tokens, now);
  return best?.rest.guessed && !(canSpill && best.rest.state === "cooling") ? best.key : undefined;
}

/** Of the resting keys, the one to count on: a key that was refused outright comes last. */
function soonest(
  keys: readonly Key[],
  model: string,
  tokens: number,
  now: number,
): { key: Key; rest: Rest } | undefined {
  const refused = ({ state }: Rest): number => Number(state === "invalid" || state === "no_credit");
  return keys
    .flatMap((key) => {
      const rest = key.rest(model, tokens, now);
      return rest ? { key, rest } : [];
    })
    .sort((a, b) => refused(a.rest) - refused(b.rest) || a.rest.until - b.rest.until)[0];
}
