import { asArray, asObject, type Json, type JsonObject, type Usage } from "../../chat/index.ts";
import { tokenCount } from "../shared/token-count.ts";

/** Anthropic's `input_tokens` leaves out what was cached, and its totals leave out a server-side compaction. */
export function readUsage(usage: JsonObject): Usage {
  const compactions = asArray(usage.iterations)
    .map(asObject)
    .filter((iteration) => iteration.type === "compaction");
  const sum = (read: (billed: JsonObject) => Json | undefined): number =>
    [usage, ...compactions].reduce((total, billed) => total + (tokenCount(read(billed)) ?? 0), 0);
  const cacheWriteLong = sum((billed) => asObject(billed.cache_creation).ephemeral_1h_input_tokens);
  return {
    input: sum((billed) => billed.input_tokens),
    cacheRead: sum((billed) => billed.cache_read_input_tokens),
    cacheWrite: Math.max(0, sum((billed) => billed.cache_creation_input_tokens) - cacheWriteLong),
    cacheWriteLong,
    output: sum((billed) => billed.output_tokens),
    reasoning: sum((billed) => asObject(billed.output_tokens_details).thinking_tokens),
  };
}

export function writeUsage(usage: Usage): JsonObject {
  return {
    input_tokens: usage.input,
    cache_creation_input_tokens: usage.cacheWrite + usage.cacheWriteLong,
    cache_read_input_tokens: usage.cacheRead,
    cache_creation: { ephemeral_5m_input_tokens: usage.cacheWrite, ephemeral_1h_input_tokens: usage.cacheWriteLong },
    output_tokens: usage.output,
    output_tokens_details: usage.reasoning ? { thinking_tokens: usage.reasoning } : undefined,
  };
}
