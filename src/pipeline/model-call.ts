import type { Hold, Micros, Purpose, Savings } from "../budget/index.ts";
import {
  type Dialect,
  estimateParts,
  type Json,
  NO_USAGE,
  ProxyError,
  type Reply,
  toProxyError,
  type Usage,
} from "../chat/index.ts";
import { type UpstreamCall, upstreamFailure } from "../dialects/index.ts";
import type { Incoming, Lease, Model } from "../endpoints/index.ts";
import { LEAST_OUTPUT_TOKENS } from "../routing/index.ts";
import { Deadline } from "./deadline.ts";
import type { Exchange } from "./exchange.ts";

/** A provider goes on writing, and billing, for a moment after a cancel, and does not show all its reasoning. */
const UNSEEN_TOKENS_PER_SECOND = 50;
/** Some providers do not count reasoning against the cap. */
const SPARE_PIECES = 100_000;

export interface CallOrder {
  readonly purpose: Purpose;
  readonly model: Model;
  /** The dialect that the upstream speaks. */
  readonly dialect: Dialect;
  readonly inputTokens: number;
  /** The cap on each choice. Absent: the model is free, or writes nothing. */
  readonly outputTokens?: number;
  readonly choices?: number;
  readonly stream?: boolean;
  readonly canSpill?: boolean;
  readonly keyId?: string;
}

/** One call to one model, and all that it takes and must give back: a place, a key, money and time. */
export class ModelCall {
  readonly lease: Lease;
  readonly deadline: Deadline;
  /** What the model has written so far. */
  readonly reply: Reply = { parts: [] };
  /** The reply's usage is our guess. */
  estimated = false;
  savings?: Savings;
  readonly #exchange: Exchange;
  readonly #order: CallOrder;
  #hold?: Hold;
  #queuedMs = 0;
  #sentAt?: number;
  #accepted = false;
  #pieces = 0;
  #firstContentMs?: number;

  /** Runs `use` with a call, which is settled exactly once however that ends. */
  static async run<Result>(
    exchange: Exchange,
    order: CallOrder,
    use: (call: ModelCall) => Promise<Result>,
  ): Promise<Result> {
    const { model, inputTokens: tokens, keyId, canSpill = false } = order;
    const { services, signal, providerKey: clientKey } = exchange;
    const queuedAt = performance.now();
    const lease = await services.fleet.lease(model, { signal, tokens, keyId, canSpill, clientKey });
    const call = new ModelCall(exchange, order, lease);
    call.#queuedMs = performance.now() - queuedAt;
    let failure: ProxyError | undefined;
    try {
      return await use(call);
    } catch (thrown) {
      failure = call.#explain(thrown);
      throw failure;
    } finally {
      await call.#settle(failure);
    }
  }

  private constructor(exchange: Exchange, order: CallOrder, lease: Lease) {
    this.#exchange = exchange;
    this.#order = order;
    this.lease = lease;
    this.deadline = new Deadline(exchange.signal, order.model.endpoint.timeouts, order.stream ?? false);
  }

  /** Holds the money, then sends. `encode` is asked again when only a lower output cap is affordable. */
  async send(encode: (outputTokens?: number) => UpstreamCall): Promise<Incoming> {
    const { services, record, traceparent } = this.#exchange;
    const { purpose, model, dialect, inputTokens, outputTokens = 0, choices = 1 } = this.#order;
    const { signal } = this.deadline;
    let call = encode(this.#order.outputTokens);
    this.#hold = await services.budget.hold({
      purpose,
      model,
      inputTokens,
      outputTokens: outputTokens * choices,
      leastOutputTokens: Math.min(outputTokens, LEAST_OUTPUT_TOKENS) * choices,
      longCache: call.longCache,
      spentOnRequest: record.cost,
      signal,
    });
    const affordable = Math.floor(this.#hold.outputTokens / choices);
    if (affordable < outputTokens) {
      call = encode(affordable);
      record.notes = [...record.notes, `the budget lowered the output cap to ${affordable} tokens`];
    }
    signal.throwIfAborted();
    this.#sentAt = performance.now();
    if (purpose.kind === "chat") record.addedMs ??= this.#sentAt - record.clock - this.#queuedMs;
    const headers = traceparent ? { ...call.headers, traceparent } : call.headers;
    const incoming = await this.lease.send({ path: call.path, headers, body: call.body, signal });
    this.#accepted = incoming.status >= 200 && incoming.status < 300;
    if (!this.#accepted) throw upstreamFailure(dialect, incoming.status, await incoming.json(), incoming.retryAfterMs);
    return incoming;
  }

  /** Throws when the upstream has sent far more pieces of content than the model can have written tokens. */
  heard(content: boolean): void {
    const { model, outputTokens = model.contextWindow, choices = 1 } = this.#order;
    if (content && ++this.#pieces > outputTokens * choices + SPARE_PIECES) {
      throw new ProxyError("upstream", `the reply ran far past its cap of ${outputTokens} tokens and was cut off`);
    }
    if (content) this.#firstContentMs ??= this.#elapsedMs();
    this.deadline.heard(content);
  }

  /** What the upstream reported, completed by our own estimates. */
  estimateUsage(): Usage {
    const reported = this.reply.usage ?? { ...NO_USAGE, input: this.#order.inputTokens };
    this.estimated = true;
    // The model wrote no more than its cap, so a guess must not charge more than was held.
    const written = Math.min(estimateParts(this.reply.parts), this.#hold?.outputTokens || Number.POSITIVE_INFINITY);
    return { ...reported, output: Math.max(reported.output, written) };
  }

  cost(usage: Usage): Micros {
    return this.#hold?.cost(usage) ?? 0;
  }

  #elapsedMs(): number {
    return this.#sentAt === undefined ? 0 : performance.now() - this.#sentAt;
  }

  /** Some upstreams quote the key that they refuse. */
  #explain(thrown: unknown): ProxyError {
    const { signal } = this.deadline;
    const { kind, message, details } = toProxyError(signal.aborted ? signal.reason : thrown);
    const clean = (_: string, value: Json): Json => (typeof value === "string" ? this.lease.redact(value) : value);
    const upstream: typeof details.upstream = details.upstream && JSON.parse(JSON.stringify(details.upstream, clean));
    return new ProxyError(kind, this.lease.redact(message), { ...details, upstream });
  }

  #billedUsage(error?: ProxyError): Usage {
    if (!error || this.reply.stop) return this.reply.usage ?? this.estimateUsage();
    const abandoned = error.kind === "cancelled" || error.kind === "timeout" || this.#exchange.signal.aborted;
    const worked = this.reply.usage || this.reply.parts.length > 0 || (this.#accepted && !error.details.upstream);
    if (this.#sentAt === undefined || !(worked || (abandoned && !error.details.upstream))) return NO_USAGE;
    const usage = this.estimateUsage();
    if (error.kind !== "cancelled") return usage;
    const unseen = Math.round((this.#elapsedMs() / 1000) * UNSEEN_TOKENS_PER_SECOND);
    return { ...usage, output: Math.max(usage.output, Math.min(unseen, this.#hold?.outputTokens ?? 0)) };
  }

  async #settle(error?: ProxyError): Promise<void> {
    this.deadline.clear();
    if (error) this.deadline.abort(error);
    const usage = this.#billedUsage(error);
    const timings = { firstContentMs: this.#firstContentMs, totalMs: this.#elapsedMs() };
    this.lease.release({ error, usage, ...timings });
    this.#exchange.record.cost += this.cost(usage);
    const { estimated, savings } = this;
    await this.#hold?.settle({ outcome: error?.kind ?? "ok", usage, estimated, savings, ...timings });
  }
}
