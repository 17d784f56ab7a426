import { toUsd } from "../../budget/index.ts";
import { promptTokens } from "../../chat/index.ts";
import type { RequestRecord } from "../../pipeline/index.ts";

/** The log's line for a request that has ended. It leaves out the error's message, which may quote the prompt. */
export function logFields(record: RequestRecord): object {
  const { key, agent, api, tier, model, outcome, cache, usage } = record;
  return {
    request_id: record.id,
    trace_id: record.traceId,
    key,
    agent,
    api,
    tier,
    model,
    outcome,
    cache,
    attempts: record.attempts.length,
    input_tokens: usage && promptTokens(usage),
    output_tokens: usage?.output,
    saved_tokens: record.savedTokens,
    cost_usd: toUsd(record.cost),
    ms: Math.round(record.totalMs ?? 0),
  };
}
