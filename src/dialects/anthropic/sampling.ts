import type { ChatRequest, JsonObject } from "../../chat/index.ts";

const UNKNOWN = { seed: "seed", frequencyPenalty: "frequency_penalty", presencePenalty: "presence_penalty" } as const;

/** `fixed`: the model takes no sampling parameters, at all or while it thinks. */
export function encodeSampling({ dialect, sampling }: ChatRequest, fixed: boolean, dropped: Set<string>): JsonObject {
  const take = (name: string, value: number | undefined, refused: boolean): number | undefined => {
    if (value === undefined || !refused) return value;
    dropped.add(name);
    return undefined;
  };
  if (dialect === "anthropic") {
    return {
      temperature: take("temperature", sampling.temperature, fixed),
      top_p: take("top_p", sampling.topP, fixed),
      top_k: take("top_k", sampling.topK, fixed),
    };
  }
  for (const [key, name] of Object.entries(UNKNOWN)) if (sampling[key as keyof typeof UNKNOWN]) dropped.add(name);
  // Anthropic's temperature ends at 1 and does not go together with `top_p`, and a stop may not be only white space.
  const temperature = take("temperature", sampling.temperature && Math.min(sampling.temperature, 1), fixed);
  const stop = sampling.stop?.filter((sequence) => sequence.trim());
  if (stop?.length !== sampling.stop?.length) dropped.add("stop");
  return {
    temperature,
    top_p: take("top_p", sampling.topP, fixed || temperature !== undefined),
    top_k: take("top_k", sampling.topK, fixed),
    stop_sequences: stop?.length ? stop : undefined,
  };
}
