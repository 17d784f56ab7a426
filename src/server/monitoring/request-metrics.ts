import type { Counter, LabelValues } from "prom-client";
import { SAVING_SOURCES, type Savings, toUsd } from "../../budget/index.ts";
import type { Usage } from "../../chat/index.ts";
import type { RequestRecord } from "../../pipeline/index.ts";
import { MetricSet } from "./metric-set.ts";

/** Every other label has a fixed set of values. Models come and go with reloads and with what endpoints list. */
const MAX_MODEL_LABELS = 100;
const MODEL_SECONDS = [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300];
const OWN_SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5];

function instruments(set: MetricSet) {
  const counter = <Label extends string>(name: string, help: string, ...labels: Label[]) =>
    set.counter(`deltaproxy_${name}_total`, help, ...labels);
  const timer = <Label extends string>(name: string, help: string, buckets: number[], ...labels: Label[]) =>
    set.histogram(`deltaproxy_${name}_seconds`, help, buckets, ...labels);
  return {
    requests: counter("requests", "Model requests that have ended.", "api", "tier", "model", "outcome"),
    attempts: counter("attempts", "Calls to models, retries and fallbacks included.", "model", "outcome"),
    cache: counter("cache_requests", "Requests by what the reply cache did.", "result"),
    tokens: counter("tokens", "Tokens of the calls that answered.", "model", "kind"),
    spend: counter("spend_usd", "What requests cost, failed attempts included.", "model"),
    savedTokens: counter("saved_tokens", "Tokens that were not sent.", "source"),
    savedUsd: counter("saved_usd", "Money saved. Subtract deltaproxy_extra_usd_total for the net.", "source"),
    extraTokens: counter("extra_tokens", "Tokens that deltaproxy added to prompts.", "source"),
    extraUsd: counter("extra_usd", "Money that added text and rewritten provider caches cost.", "source"),
    duration: timer("request_duration", "From a request's arrival to its end.", MODEL_SECONDS, "model"),
    firstToken: timer("first_token", "From a request's arrival to its first content.", MODEL_SECONDS, "model"),
    added: timer("added_latency", "From a request's arrival until its first call goes out.", OWN_SECONDS),
  };
}

/** Totals over the requests that have ended since the start. No label holds anything that a client wrote. */
export class RequestMetrics {
  readonly #set = new MetricSet();
  readonly #metrics = instruments(this.#set);
  readonly #models = new Set<string>();

  count(record: RequestRecord): void {
    const { requests, attempts, cache, spend, duration, firstToken, added } = this.#metrics;
    const model = this.#label(record.model);
    requests.inc({ api: record.api, tier: record.tier ?? "none", model, outcome: record.outcome });
    cache.inc({ result: record.cache });
    for (const each of record.attempts) attempts.inc({ model: this.#label(each.model), outcome: each.outcome });
    if (record.cost > 0) spend.inc({ model }, toUsd(record.cost));
    if (record.savings) this.#countSavings(record.savings);
    if (record.addedMs !== undefined) added.observe(record.addedMs / 1000);

    // A cached reply names its model, but says nothing of that model's speed or use.
    if (!record.model || record.cache === "exact" || record.cache === "semantic") return;
    if (record.usage) this.#countTokens(model, record.usage);
    if (record.firstContentMs !== undefined) firstToken.observe({ model }, record.firstContentMs / 1000);
    if (record.totalMs !== undefined) duration.observe({ model }, record.totalMs / 1000);
  }

  text(): Promise<string> {
    return this.#set.text();
  }

  #countTokens(model: string, { input, cacheRead, cacheWrite, cacheWriteLong, output }: Usage): void {
    const counts = { input, cache_read: cacheRead, cache_write: cacheWrite + cacheWriteLong, output };
    for (const [kind, count] of Object.entries(counts)) add(this.#metrics.tokens, { model, kind }, count);
  }

  /** A saving can be negative, and a counter can only rise, so each sign has its own. */
  #countSavings(savings: Savings): void {
    const { savedTokens, savedUsd, extraTokens, extraUsd } = this.#metrics;
    for (const source of SAVING_SOURCES) {
      const { tokens = 0, micros = 0 } = savings[source] ?? {};
      add(tokens > 0 ? savedTokens : extraTokens, { source }, Math.abs(tokens));
      add(micros > 0 ? savedUsd : extraUsd, { source }, toUsd(Math.abs(micros)));
    }
  }

  #label(model?: string): string {
    if (model === undefined) return "none";
    if (this.#models.size < MAX_MODEL_LABELS) this.#models.add(model);
    return this.#models.has(model) ? model : "other";
  }
}

/** prom-client throws on an amount that is negative or not finite, and these began as an upstream's report. */
function add<Label extends string>(counter: Counter<Label>, labels: LabelValues<Label>, amount: number): void {
  if (amount > 0 && Number.isFinite(amount)) counter.inc(labels, amount);
}
