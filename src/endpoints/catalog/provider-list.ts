import {
  asArray,
  asNumber,
  asObject,
  asString,
  type Capability,
  isArray,
  type Json,
  type JsonObject,
} from "../../chat/index.ts";
import type { PriceConfig } from "../../config/index.ts";
import type { Settings } from "../settings/resolve.ts";
import { type Ask, type Listed, MAX_LISTED } from "./types.ts";

const WINDOW_FIELDS = [
  "context_length",
  "context_window",
  "max_context_length",
  "max_model_len",
  "max_input_tokens",
  "inputTokenLimit",
];
const OUTPUT_FIELDS = ["max_completion_tokens", "max_output_tokens", "outputTokenLimit"];
const NOT_FOR_TEXT =
  /whisper|\btts\b|dall-e|moderation|rerank|transcribe|realtime|imagen|gpt-image|\b(veo|sora)\b|guard/i;

/** Anthropic and Gemini page their lists, at 20 and 50 models unless asked for more. */
export function listPath({ protocol }: Settings): string {
  if (protocol === "ollama") return "/api/tags";
  if (protocol === "anthropic") return "/models?limit=1000";
  return protocol === "gemini" ? "/models?pageSize=1000" : "/models";
}

/** The models of any service but Ollama, or `undefined` when the answer is no list. */
export async function listProvider(ask: Ask, settings: Settings): Promise<Listed[] | undefined> {
  const reply = await ask(listPath(settings));
  const entries = [reply, asObject(reply).data, asObject(reply).models].find(isArray);
  return entries?.slice(0, MAX_LISTED).flatMap((entry) => listedOf(asObject(entry), settings) ?? []);
}

/** Every provider names these fields in its own way, and most give only the id. */
function listedOf(entry: JsonObject, { protocol }: Settings): Listed | undefined {
  const id = (asString(entry.id) ?? asString(entry.name))?.replace(/^models\//, "");
  if (!id || id.length > 200) return undefined;
  const fields = { ...asObject(entry.top_provider), ...entry };
  const first = (names: readonly string[]): number | undefined =>
    names.map((name) => countOf(fields[name])).find(Boolean);
  return {
    id,
    contextWindow: first(WINDOW_FIELDS) ?? countOf(asObject(entry.meta).n_ctx),
    maxOutputTokens: first(OUTPUT_FIELDS) ?? (protocol === "anthropic" ? countOf(entry.max_tokens) : undefined),
    capabilities: NOT_FOR_TEXT.test(id) ? [] : capabilitiesOf(entry),
    price: priceOf(asObject(entry.pricing)),
  };
}

function countOf(value: Json | undefined): number | undefined {
  const count = asNumber(value) ?? 0;
  return count >= 1 ? Math.floor(count) : undefined;
}

/** From Gemini's methods, or OpenRouter's parameters and modalities. */
function capabilitiesOf(entry: JsonObject): Capability[] | undefined {
  const methods = entry.supportedGenerationMethods;
  if (isArray(methods) && !methods.includes("generateContent"))
    return methods.includes("embedContent") ? ["embedding"] : [];
  const parameters = entry.supported_parameters;
  if (!isArray(parameters)) return undefined;
  const inputs = asArray(asObject(entry.architecture).input_modalities);
  const offered: readonly (readonly [Capability, boolean])[] = [
    ["chat", true],
    ["tools", parameters.includes("tools")],
    ["reasoning", parameters.includes("reasoning")],
    ["vision", inputs.includes("image")],
    ["documents", inputs.includes("file")],
  ];
  return offered.filter(([, has]) => has).map(([capability]) => capability);
}

/** OpenRouter's form: USD per token, as text. A negative price there means that it varies. */
function priceOf(pricing: JsonObject): PriceConfig | undefined {
  const rate = (name: string): number | undefined => {
    const perToken = Number.parseFloat(asString(pricing[name]) ?? "");
    return perToken >= 0 && perToken < 1 ? Number((perToken * 1e6).toPrecision(12)) : undefined;
  };
  const [input, output] = [rate("prompt"), rate("completion")];
  if (input === undefined || output === undefined) return undefined;
  return { input, output, cache_read: rate("input_cache_read"), cache_write: rate("input_cache_write") };
}
