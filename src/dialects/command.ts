import type { ChatRequest } from "../chat/index.ts";
import { anthropicBack } from "./anthropic/index.ts";
import type { Back } from "./codec.ts";
import { samplingFields } from "./shared/sampling.ts";

/** Claude Code as a model. It is handed a Messages body, of which it can use only the model and the prompt. */
export const commandBack: Back = {
  ...anthropicBack,
  encode(request, target, options) {
    const call = anthropicBack.encode(request, target, options);
    return { ...call, dropped: [...new Set([...call.dropped, ...ignoredSettings(request)])] };
  },
};

function ignoredSettings(request: ChatRequest): string[] {
  const { maxOutputTokens, reasoning, format } = request;
  const settings = {
    max_tokens: maxOutputTokens,
    ...samplingFields(request),
    reasoning: reasoning?.effort === "none" ? undefined : reasoning,
    // Plain JSON is asked for in the system prompt.
    format: format?.type === "schema" ? format : undefined,
  };
  return Object.entries(settings).flatMap(([name, value]) => (value === undefined ? [] : [name]));
}
