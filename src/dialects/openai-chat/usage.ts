import { asObject, type JsonObject, NO_USAGE, promptTokens, type Usage } from "../../chat/index.ts";
import { tokenCount } from "../shared/token-count.ts";

/** The usage in a reply or chunk. Moonshot puts it in the choice, and Groq in a field of its own. */
export function readUsage(chunk: JsonObject, choice: JsonObject): Usage | undefined {
  const usage = asObject(chunk.usage ?? choice.usage ?? asObject(chunk.x_groq).usage);
  const prompt = tokenCount(usage.prompt_tokens);
  if (prompt === undefined) return undefined;
  const details = asObject(usage.prompt_tokens_details);
  const cached =
    details.cached_tokens || usage.prompt_cache_hit_tokens || usage.cached_tokens || asObject(chunk.timings).cache_n;
  const cacheRead = Math.min(prompt, tokenCount(cached) ?? 0);
  const cacheWrite = Math.min(prompt - cacheRead, tokenCount(details.cache_write_tokens) ?? 0);
  // xAI and Gemini leave reasoning out of completion_tokens, but not out of the total.
  const completion = tokenCount(usage.completion_tokens) ?? 0;
  const output = Math.max(completion, (tokenCount(usage.total_tokens) ?? 0) - prompt);
  const reasoning = tokenCount(asObject(usage.completion_tokens_details).reasoning_tokens) ?? output - completion;
  const input = prompt - cacheRead - cacheWrite;
  return { ...NO_USAGE, input, cacheRead, cacheWrite, output, reasoning: Math.min(output, reasoning) };
}

export function writeUsage(usage: Usage): JsonObject {
  const prompt = promptTokens(usage);
  return {
    prompt_tokens: prompt,
    completion_tokens: usage.output,
    total_tokens: prompt + usage.output,
    prompt_tokens_details: {
      cached_tokens: usage.cacheRead,
      cache_write_tokens: usage.cacheWrite + usage.cacheWriteLong || undefined,
    },
    completion_tokens_details: { reasoning_tokens: usage.reasoning },
  };
}
