import type { ChatRequest } from "../chat/index.ts";
import { attempt } from "./attempt.ts";
import { throughCache } from "./cache/index.ts";
import type { Exchange, Job } from "./exchange.ts";
import { withFallback } from "./fallback.ts";
import { ensureCandidate, prepare } from "./prepare.ts";
import type { Recipient } from "./recipient.ts";

/** A chat request's life, from decoded to answered. */
export async function serveChat(exchange: Exchange, request: ChatRequest, recipient: Recipient): Promise<void> {
  const job = await ensureCandidate(await prepare(exchange, request));
  describe(job);
  await throughCache(job, recipient, callModels);
}

function callModels(job: Job, recipient: Recipient): Promise<void> {
  return withFallback(job, job.plan.candidates, (candidate, canSpill) => attempt(job, candidate, canSpill, recipient));
}

function describe({ record, task, shaped }: Job): void {
  const { fold, mask, inject } = shaped.savedTokens;
  record.tier = task.tier;
  record.reasons = task.reasons;
  record.notes = shaped.notes;
  record.savedTokens = fold + mask + inject;
}
