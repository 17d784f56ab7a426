import { ratesOf } from "../budget/index.ts";
import { promptTokens } from "../chat/index.ts";
import { adapt, backFor, invalidCalls } from "../dialects/index.ts";
import { type Candidate, LEAST_PLAUSIBLE_SHARE } from "../routing/index.ts";
import { type Job, purposeOf } from "./exchange.ts";
import { ModelCall } from "./model-call.ts";
import type { Recipient, WholeReply } from "./recipient.ts";
import { Relay } from "./relay.ts";
import { tailor } from "./tailor.ts";

/** Below this, a chat template or a tokeniser can explain any count. */
const LEAST_TRUNCATED_TOKENS = 2000;

/** One candidate's try at a job: hold money, encode, send, wait for the first content, relay and settle. */
export function attempt(job: Job, candidate: Candidate, canSpill: boolean, recipient: Recipient): Promise<void> {
  const { services, record, conversation } = job;
  const { model, inputTokens, outputTokens } = candidate;
  const { stream, choices, dialect } = job.request;
  const back = backFor(job.request, model);
  const reasons = [...job.task.reasons, ...afterFailures(job), candidate.reason];
  const purpose = purposeOf(job, "chat", reasons.join("; "));
  const keyId = conversation.previous?.keyId;
  const order = { purpose, model, dialect: back.dialect, inputTokens, outputTokens, choices, stream, canSpill, keyId };

  return ModelCall.run(job, order, async (call) => {
    const sealed = await services.seals.restore(job, call.lease.issuer);
    const adapted = adapt(tailor(sealed, model, services.config), model, back.dialect);
    let dropped: readonly string[] = [];
    const incoming = await call.send((maxOutputTokens) => {
      const options = { maxOutputTokens, cacheKey: conversation.id, clientHeaders: job.headers };
      const encoded = back.encode(adapted.request, model, options);
      dropped = [...new Set([...adapted.dropped, ...encoded.dropped])];
      return encoded;
    });
    const commit = (): void => {
      const firstContentMs = performance.now() - record.clock;
      Object.assign(record, { model: model.ref, local: model.local, reasons, firstContentMs });
      const fallbackIndex = job.plan.candidates.indexOf(candidate);
      recipient.open({ modelId: model.id, attempts: record.attempts.length + 1, fallbackIndex, inputTokens, dropped });
    };
    const sameDialect = back.dialect === dialect;
    const relay = new Relay({ call, back, recipient, stream, sameDialect, restore: adapted.restore, commit });
    const { reply, source } = await relay.read(incoming);

    // The next turn may go to another proxy, which must find this one written. Alone, the client need not wait.
    if (services.store.shared) await remember(job, candidate, call, reply);
    relay.flush()?.catch(() => undefined);
    recipient.finish({ reply, source, cost: record.cost + call.cost(reply.usage) });
    if (!services.store.shared) await remember(job, candidate, call, reply);
  });
}

function afterFailures({ record }: Job): string[] {
  const failed = new Set(record.attempts.map(({ model, outcome }) => `${model} (${outcome})`));
  return failed.size > 0 ? [`fell back from ${[...failed].join(", ")}`] : [];
}

/** Keeps what the conversation's next turn needs, and works out the savings. */
async function remember(job: Job, { model }: Candidate, call: ModelCall, reply: WholeReply): Promise<void> {
  const { services, record, conversation, request } = job;
  const { estimatedTokens } = job.plan;
  const counted = promptTokens(reply.usage);
  // Believing a count that the model cannot have read would make the conversation too long for good.
  const reportedTokens = call.estimated || counted > model.contextWindow ? undefined : counted;
  const invalidBefore = conversation.previous?.model === model.ref ? conversation.previous.invalidCalls : 0;
  const turn = {
    at: Date.now(),
    model: model.ref,
    keyId: call.lease.keyId,
    tier: job.task.tier,
    estimatedTokens,
    reportedTokens,
    invalidCalls: invalidCalls(reply.parts, request.tools) > 0 ? invalidBefore + 1 : 0,
  };
  const rates = ratesOf(model, counted);
  await services.seals.remember(job, call.lease.issuer, reply);
  call.savings = await conversation.answered(turn, reply.usage, rates, reply.parts);
  Object.assign(record, { usage: reply.usage, savings: call.savings });

  const tooFew = reportedTokens !== undefined && reportedTokens < estimatedTokens * LEAST_PLAUSIBLE_SHARE;
  if (tooFew && model.local && estimatedTokens > LEAST_TRUNCATED_TOKENS && !conversation.previous) {
    const note = `${model.ref} read ${reportedTokens} of about ${estimatedTokens} tokens, and may have cut the prompt`;
    record.notes = [...record.notes, note];
    services.log.warn({ request_id: record.id }, `${note}. Check its context_window.`);
  }
}
