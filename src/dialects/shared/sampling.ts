import type { ChatRequest, JsonObject, Sampling } from "../../chat/index.ts";
import { optional } from "./fields.ts";
import { readStrings } from "./lists.ts";

/** Sampling parameters under Chat's names, which are also Ollama's and those of `x-proxy-dropped`. */

/** `prefix` is the path of `fields`, for an error. */
export function decodeSampling(fields: JsonObject, prefix: string): Sampling {
  const number = (name: string): number | undefined => optional("number", fields[name], prefix + name);
  const stop = readStrings(fields.stop, `${prefix}stop`);
  return {
    temperature: number("temperature"),
    topP: number("top_p"),
    topK: number("top_k"),
    seed: number("seed"),
    frequencyPenalty: number("frequency_penalty"),
    presencePenalty: number("presence_penalty"),
    stop: stop?.length ? stop : undefined,
  };
}

export function samplingFields({ sampling }: ChatRequest): JsonObject {
  return {
    temperature: sampling.temperature,
    top_p: sampling.topP,
    top_k: sampling.topK,
    seed: sampling.seed,
    frequency_penalty: sampling.frequencyPenalty,
    presence_penalty: sampling.presencePenalty,
    stop: sampling.stop,
  };
}
