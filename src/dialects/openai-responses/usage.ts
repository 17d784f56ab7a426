import { asObject, type Json, type JsonObject, promptTokens, type Usage } from "../../chat/index.ts";
import { readUsage as readChatUsage } from "../openai-chat/usage.ts";

/** The counts nest as Chat's do, under other names. */
export function readUsage(value: Json | undefined): Usage | undefined {
  const counts = asObject(value);
  const usage = {
    prompt_tokens: counts.input_tokens,
    prompt_tokens_details: counts.input_tokens_details,
    completion_tokens: counts.output_tokens,
    completion_tokens_details: counts.output_tokens_details,
    total_tokens: counts.total_tokens,
  };
  return readChatUsage({ usage }, {});
}

export function writeUsage(usage: Usage): JsonObject {
  const input = promptTokens(usage);
  return {
    input_tokens: input,
    input_tokens_details: {
      cached_tokens: usage.cacheRead,
      cache_write_tokens: usage.cacheWrite + usage.cacheWriteLong,
    },
    output_tokens: usage.output,
    output_tokens_details: { reasoning_tokens: usage.reasoning },
    total_tokens: input + usage.output,
  };
}
