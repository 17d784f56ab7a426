import { asNumber, asObject } from "../chat/index.ts";
import { adapt, backFor } from "../dialects/index.ts";
import type { Model } from "../endpoints/index.ts";
import type { Job } from "./exchange.ts";
import { tailor } from "./tailor.ts";
import { withinTime } from "./within-time.ts";

const COUNT_MS = 5000;
const COUNTED_FIELDS = ["model", "system", "messages", "tools", "tool_choice", "thinking"];

/** The size of the prompt that would be sent: exact where the likely model can count for free, else our estimate. */
export async function countTokens(job: Job): Promise<number> {
  const [first] = job.plan.candidates;
  if (first?.model.protocol !== "anthropic") return first?.inputTokens ?? job.plan.estimatedTokens;
  const counted = withinTime(job, COUNT_MS, ({ signal }) => askCount({ ...job, signal }, first.model));
  return (await counted.catch(() => undefined)) ?? first.inputTokens;
}

async function askCount(job: Job, model: Model): Promise<number | undefined> {
  const { services, signal, providerKey: clientKey } = job;
  const back = backFor(job.request, model);
  const { request } = adapt(tailor(job.shaped.request, model, services.config), model, back.dialect);
  const call = back.encode(request, model, { cacheKey: job.conversation.id, clientHeaders: job.headers });
  const body = Object.fromEntries(COUNTED_FIELDS.map((name) => [name, call.body[name]]));
  const lease = await services.fleet.lease(model, { signal, tokens: 0, canSpill: true, clientKey });
  try {
    const incoming = await lease.send({ path: `${call.path}/count_tokens`, headers: call.headers, body, signal });
    return asNumber(asObject(await incoming.json()).input_tokens);
  } finally {
    // Many compatible services lack this route, which says nothing about their health.
    lease.release({});
  }
}
