import {
  asArray,
  type ChatRequest,
  type JsonObject,
  type OutputFormat,
  type Target,
  textOf,
} from "../../chat/index.ts";
import type { EncodeOptions, UpstreamCall } from "../codec.ts";
import { parameterFields } from "../openai-chat/parameters.ts";
import { commonLevel } from "../shared/effort.ts";
import { obstacleFinder } from "../shared/obstacles.ts";
import { samplingFields } from "../shared/sampling.ts";
import { encodeForeignMessage, encodeOwnMessage } from "./encode-items.ts";
import { toolFields } from "./encode-tools.ts";
import { PARAGRAPH } from "./reasoning.ts";

/** OpenAI refuses a lower cap, and Claude Code probes with a cap of one. */
const LEAST_OUTPUT_TOKENS = 16;
const ENCRYPTED_REASONING = "reasoning.encrypted_content";

export function encodeRequest(request: ChatRequest, target: Target, options: EncodeOptions): UpstreamCall {
  const own = request.dialect === "openai-responses";
  const sent = own ? request.wire : {};
  const dropped = new Set(own ? [] : request.unportable);
  const body: JsonObject = {
    ...sent,
    model: target.id,
    ...promptFields(request, target, own, dropped),
    ...toolFields(request, target, own, dropped),
    ...(!own && { text: encodeFormat(request.format) }),
    ...sampling(request, target, dropped),
    ...reasoningFields(request, target, own, dropped),
    stream: request.stream || sent.stream,
    max_output_tokens: options.maxOutputTokens && Math.max(options.maxOutputTokens, LEAST_OUTPUT_TOKENS),
    prompt_cache_key: sent.prompt_cache_key ?? (target.quirks.promptCacheKey ? options.cacheKey : undefined),
    // The whole history is sent each time, so the provider has no need to keep it.
    store: false,
    previous_response_id: undefined,
  };
  return { path: "/responses", body, dropped: [...dropped] };
}

function promptFields(request: ChatRequest, target: Target, own: boolean, dropped: Set<string>): JsonObject {
  const { system, messages, wire } = request;
  const inInstructions = own ? Number(Boolean(wire.instructions)) : system.length;
  const instructions = system.slice(0, inInstructions).map(({ parts }) => textOf(parts));
  const encode = own ? encodeOwnMessage : encodeForeignMessage;
  const input = [...system.slice(inInstructions), ...messages].flatMap((message) => {
    const { items, lostReasoning } = encode(message, target);
    if (lostReasoning) dropped.add("earlier_reasoning");
    return items;
  });
  const asSent = own && typeof wire.input === "string" && input.length === 1 && input[0]?.content === wire.input;
  return { instructions: instructions.join(PARAGRAPH) || undefined, input: asSent ? wire.input : input };
}

function encodeFormat(format: OutputFormat | undefined): JsonObject | undefined {
  if (format?.type !== "schema") return format && { format: { type: "json_object" } };
  const { name = "response", schema, strict = false } = format;
  return { format: { type: "json_schema", name, schema, strict } };
}

/** Of Chat's parameters only two are left, and a model refuses them here when it refuses them there. */
function sampling(request: ChatRequest, target: Target, dropped: Set<string>): JsonObject {
  const { temperature, top_p } = parameterFields(request, target, {}, dropped);
  const taken: JsonObject = { temperature, top_p };
  for (const [name, value] of Object.entries(samplingFields(request))) {
    if (value !== undefined && taken[name] === undefined) dropped.add(name);
  }
  return taken;
}

function reasoningFields(request: ChatRequest, target: Target, own: boolean, dropped: Set<string>): JsonObject {
  const { reasoning, wire } = request;
  const { quirks, capabilities } = target;
  const off = reasoning?.effort === "none";
  if (!capabilities.has("reasoning")) {
    // A service that we know nothing about gets what its own client sent.
    if (own && !quirks.openaiFields) return {};
    if (reasoning && !off) dropped.add("reasoning");
    return { reasoning: undefined };
  }
  const include = [...new Set([...asArray(own && wire.include), ENCRYPTED_REASONING])];
  if (off && (quirks.thinking === "always" || !(own || quirks.openaiFields))) {
    dropped.add("reasoning");
    return { include, reasoning: undefined };
  }
  // A client that stores nothing itself asks for what it needs.
  if (own) return wire.store === false ? {} : { include };
  return { include, reasoning: reasoning && { effort: commonLevel(reasoning), summary: off ? undefined : "auto" } };
}

const foreignObstacle = obstacleFinder();

export function refuses(request: ChatRequest): string | undefined {
  return request.dialect === "openai-responses" ? undefined : foreignObstacle(request);
}
