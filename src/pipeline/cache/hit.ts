import { costOf, ratesOf } from "../../budget/index.ts";
import type { Hit } from "../../cache/index.ts";
import { eventsOf, NO_USAGE, promptTokens, type Usage } from "../../chat/index.ts";
import type { Model } from "../../endpoints/index.ts";
import { type Job, purposeOf } from "../exchange.ts";
import type { Recipient } from "../recipient.ts";

/** Writes a stored reply as if its model had just written it. */
export async function replay(job: Job, hit: Hit, model: Model, recipient: Recipient): Promise<void> {
  const { reply } = hit.entry;
  const asked = hit.similarity === undefined ? "the same request" : `a like question (${hit.similarity.toFixed(2)})`;
  markServed(job, model, hit.kind, `the cached reply to ${asked}`);
  const entered = enterSaving(job, model, hit.kind, reply.usage);
  recipient.open({
    modelId: model.id,
    attempts: 0,
    fallbackIndex: 0,
    inputTokens: promptTokens(reply.usage),
    dropped: [],
  });
  recipient.relay([{ events: eventsOf(reply) }], job.signal)?.catch(() => undefined);
  recipient.finish({ reply, cost: job.record.cost });
  await entered;
}

/** Notes that the request is answered without a call of its own. */
export function markServed({ record, task }: Job, model: Model, cache: Hit["kind"], reason: string): void {
  const firstContentMs = performance.now() - record.clock;
  const reasons = [...task.reasons, reason];
  Object.assign(record, { cache, model: model.ref, local: model.local, reasons, firstContentMs, savedTokens: 0 });
}

/** Enters the call that was not made. Made again, it would have read what the first one wrote to the provider's cache. */
export function enterSaving(job: Job, model: Model, kind: Hit["kind"], usage: Usage): Promise<void> {
  const { record, services } = job;
  const prompt = promptTokens(usage);
  const repeated = { ...usage, cacheRead: prompt - usage.input, cacheWrite: 0, cacheWriteLong: 0 };
  const cache = { tokens: prompt + usage.output, micros: costOf(repeated, ratesOf(model, prompt)) };
  Object.assign(record, { savings: { cache }, savedTokens: cache.tokens });
  services.cache.count(kind, cache);
  const totalMs = performance.now() - record.clock;
  const result = { outcome: "ok", usage: NO_USAGE, estimated: false, savings: { cache }, totalMs };
  return services.budget.record(purposeOf(job, "chat", record.reasons.join("; ")), model.ref, result);
}
