import type { Query, ReplyCache } from "../../cache/index.ts";
import { reuse } from "../../chat/index.ts";
import type { Job } from "../exchange.ts";
import type { Recipient } from "../recipient.ts";
import { replay } from "./hit.ts";
import { policyFor } from "./policy.ts";
import { authorAmong, authorOf, queryFor } from "./query.ts";
import { embedderFor } from "./question.ts";
import { type CallModels, SharedCall } from "./shared-call.ts";

/** The calls in flight, by their query's key. There are no more of them than requests. */
const callsOf = reuse((_: ReplyCache) => new Map<string, SharedCall>());

/** Answers from the cache, or from an identical request's call. Otherwise it calls models, and keeps their reply. */
export async function throughCache(job: Job, recipient: Recipient, callModels: CallModels): Promise<void> {
  const { cache } = job.services;
  const policy = policyFor(job);
  if (!policy?.reads) cache.count("bypass");
  if (!policy) return callModels(job, recipient);
  const query = queryFor(job, policy);
  if (!policy.reads) return callAndKeep(job, query, recipient, callModels);

  job.record.cache = "miss";
  const calls = callsOf(cache);
  const hit = calls.has(query.key) ? undefined : await cache.find(query);
  job.signal.throwIfAborted();
  job.record.addedMs = performance.now() - job.record.clock;
  const author = hit && authorAmong(job, hit.entry);
  if (author) return replay(job, hit, author.model, recipient);
  const running = calls.get(query.key);
  if (running) return running.join(job, recipient);
  cache.count("miss");
  return callAndKeep(job, query, recipient, callModels);
}

async function callAndKeep(job: Job, query: Query, recipient: Recipient, callModels: CallModels): Promise<void> {
  job.signal.throwIfAborted();
  const { cache } = job.services;
  const calls = callsOf(cache);
  const call: SharedCall = new SharedCall({
    job,
    callModels,
    onClosed: () => calls.get(query.key) === call && calls.delete(query.key),
    keep: (reply, model) => cache.put(query, reply, authorOf(model)),
  });
  calls.set(query.key, call);
  // At the endpoint that is to answer, the embedding could take the reply's place in the queue. It then comes after.
  const apart = query.question && embedderFor(job)?.endpoint !== job.plan.candidates[0]?.model.endpoint;
  const embedding = apart && query.question && cache.anticipate(query.question);
  await call.join(job, recipient);
  await embedding;
}
