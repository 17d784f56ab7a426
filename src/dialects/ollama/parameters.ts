import {
  asObject,
  type ChatRequest,
  EFFORTS,
  isObject,
  type Json,
  type JsonObject,
  type OutputFormat,
  type ReasoningRequest,
  type Target,
  without,
} from "../../chat/index.ts";
import type { EncodeOptions } from "../codec.ts";
import { commonLevel } from "../shared/effort.ts";
import { invalid, optional } from "../shared/fields.ts";
import { otherFields } from "../shared/lists.ts";
import { decodeSampling, samplingFields } from "../shared/sampling.ts";

/** The parameters that `/api/chat` and `/api/generate` share. */

/** Ollama reloads a model, and loses its cache, whenever one of these changes. No client gets to set them. */
const LOAD_OPTIONS = [
  ...["num_ctx", "num_batch", "num_gpu", "main_gpu", "num_thread"],
  ...["use_mmap", "use_mlock", "low_vram", "numa", "f16_kv", "vocab_only", "logits_all"],
];

const PORTABLE_OPTIONS = new Set([
  ...LOAD_OPTIONS,
  ...["num_predict", "temperature", "top_p", "top_k", "seed", "stop", "frequency_penalty", "presence_penalty"],
]);

export const SHARED_FIELDS = ["model", "stream", "format", "options", "think", "keep_alive", "truncate", "shift"];

type Parameters = Omit<ChatRequest, "dialect" | "system" | "messages" | "tools">;

export function decodeParameters(body: JsonObject, portable: ReadonlySet<string>): Parameters {
  const options = optional("object", body.options, "options") ?? {};
  // Below one, it means no limit.
  const limit = Math.floor(optional("number", options.num_predict, "options.num_predict") ?? 0);
  const sampling = decodeSampling(options, "options.");
  return {
    wire: body,
    model: optional("string", body.model, "model") || "auto",
    stream: optional("boolean", body.stream, "stream") ?? true,
    maxOutputTokens: limit > 0 ? limit : undefined,
    sampling: sampling.seed === -1 ? { ...sampling, seed: undefined } : sampling,
    reasoning: decodeThink(body.think),
    format: decodeFormat(body.format),
    unportable: [...otherFields(body, portable), ...otherFields(options, PORTABLE_OPTIONS).map(optionName)],
  };
}

function optionName(name: string): string {
  return `options.${name}`;
}

function decodeThink(think: Json | undefined): ReasoningRequest | undefined {
  if (think === undefined || think === null) return undefined;
  if (typeof think === "boolean") return think ? {} : { effort: "none" };
  const effort = EFFORTS.find((level) => level === think);
  if (!effort) throw invalid("think", "must be true, false, low, medium, high or max");
  return { effort };
}

function decodeFormat(format: Json | undefined): OutputFormat | undefined {
  if (format === undefined || format === null || format === "") return undefined;
  if (isObject(format)) return { type: "schema", schema: format };
  if (format !== "json") throw invalid("format", 'must be "json" or a JSON schema');
  return { type: "json" };
}

/** What keeps a model loaded as it is, and makes an overflow an error where Ollama would cut the prompt silently. */
export function loadFields(target: Target, options: JsonObject): JsonObject {
  return {
    model: target.id,
    options: { ...options, num_ctx: target.contextWindow },
    truncate: false,
    ...(target.quirks.keepAlive !== undefined && { keep_alive: target.quirks.keepAlive }),
  };
}

/** All of a body but its prompt, over the client's own where `own` allows, and what that leaves out. */
export function encodeParameters(
  request: ChatRequest,
  target: Target,
  options: EncodeOptions,
  own: boolean,
): { fields: JsonObject; dropped: Set<string> } {
  // The two routes have the same options.
  const fromOllama = request.dialect === "ollama" || request.dialect === "ollama-generate";
  const sent = asObject(fromOllama && request.wire.options);
  const dropped = new Set(own ? [] : request.unportable.filter((name) => !(fromOllama && name.startsWith("options."))));
  for (const name of LOAD_OPTIONS) {
    const pinned = name === "num_ctx" ? target.contextWindow : undefined;
    if (sent[name] !== undefined && sent[name] !== pinned) dropped.add(optionName(name));
  }
  const { format } = request;
  const kept = { ...samplingFields(request), ...without(sent, LOAD_OPTIONS), num_predict: options.maxOutputTokens };
  const fields = {
    ...(own && request.wire),
    ...loadFields(target, kept),
    shift: false,
    stream: request.stream,
    format: format?.type === "schema" ? format.schema : format?.type,
    think: encodeThink(request.reasoning, target, dropped),
  };
  return { fields, dropped };
}

function encodeThink(reasoning: ReasoningRequest | undefined, target: Target, dropped: Set<string>): Json | undefined {
  if (!reasoning) return undefined;
  const { effort } = reasoning;
  if (effort === "none") return target.capabilities.has("reasoning") ? false : undefined;
  if (target.capabilities.has("reasoning")) return effort === "max" ? effort : (commonLevel({ effort }) ?? true);
  dropped.add("reasoning");
  return undefined;
}
