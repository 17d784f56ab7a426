import type { ChatRequest, Json, JsonObject, Target } from "../../chat/index.ts";
import { optional } from "../shared/fields.ts";
import { decodeSampling, samplingFields } from "../shared/sampling.ts";

/** The parameters that Chat and legacy completions share. */

export const SHARED_FIELDS = [
  ...["model", "stream", "stream_options", "n", "max_tokens", "max_completion_tokens", "stop", "seed"],
  ...["temperature", "top_p", "top_k", "frequency_penalty", "presence_penalty"],
  // These do not affect the reply.
  ...["user", "metadata", "store", "safety_identifier", "prompt_cache_key", "prompt_cache_retention"],
];

type Parameters = Pick<ChatRequest, "wire" | "model" | "stream" | "choices" | "maxOutputTokens" | "sampling">;

export function decodeParameters(body: JsonObject): Parameters {
  const choices = optional("count", body.n, "n");
  optional("object", body.stream_options, "stream_options");
  return {
    wire: body,
    model: optional("string", body.model, "model") || "auto",
    stream: optional("boolean", body.stream, "stream") ?? false,
    choices: choices === 1 ? undefined : choices,
    maxOutputTokens:
      optional("count", body.max_completion_tokens, "max_completion_tokens") ??
      optional("count", body.max_tokens, "max_tokens"),
    sampling: decodeSampling(body, ""),
  };
}

/** `sent` is the client's body where that may be passed on, else empty. */
export function parameterFields(
  request: ChatRequest,
  target: Target,
  sent: JsonObject,
  dropped: Set<string>,
): JsonObject {
  const stop = sent.stop ?? request.sampling.stop;
  const sampling: Record<string, Json | undefined> = { ...samplingFields(request), stop };
  for (const name of refusedSampling(request, target)) {
    if (sampling[name] !== undefined) dropped.add(name);
    sampling[name] = undefined;
  }
  const streamOptions = optional("object", sent.stream_options, "stream_options");
  // Mistral refuses the field. It and the other strict services report usage unasked.
  const asksForUsage = request.stream && !target.quirks.rejectsUnknownFields;
  return {
    model: target.id,
    ...sampling,
    n: request.choices ?? sent.n,
    stream: request.stream || sent.stream,
    stream_options: asksForUsage ? { ...streamOptions, include_usage: true } : undefined,
  };
}

function refusedSampling({ reasoning }: ChatRequest, { quirks, capabilities }: Target): string[] {
  const openaiReasons = quirks.openaiFields && capabilities.has("reasoning") && reasoning?.effort !== "none";
  return [
    ...(quirks.rejectsSampling || openaiReasons ? ["temperature", "top_p", "top_k"] : []),
    ...(openaiReasons ? ["frequency_penalty", "presence_penalty"] : []),
    ...(quirks.openaiFields ? ["top_k"] : []),
    ...(quirks.rejectsUnknownFields ? ["top_k", "seed"] : []),
  ];
}
