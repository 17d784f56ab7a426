import { asObject, type ChatRequest, type Json, type JsonObject, type Target } from "../../chat/index.ts";
import type { EncodeOptions, UpstreamCall } from "../codec.ts";
import { encodeHeaders, withoutBetaBody, withoutBetaFields } from "./betas.ts";
import { asksLongCache, type Prompt, withCacheMarks } from "./cache-marks.ts";
import { sameContent } from "./encode-blocks.ts";
import { encodeMessages, encodeSystem } from "./encode-messages.ts";
import { encodeToolChoice, encodeTools } from "./encode-tools.ts";
import { encodeSampling } from "./sampling.ts";
import { outputSchema } from "./schema.ts";
import { encodeThinking, thinks, withoutThinkingEdits } from "./thinking.ts";

export function encodeRequest(request: ChatRequest, target: Target, options: EncodeOptions): UpstreamCall {
  const { quirks } = target;
  const dropped = new Set(request.dialect === "anthropic" ? [] : request.unportable);
  const base = passedFields(request, target, dropped);
  const prompt = encodePrompt(request, target, base, dropped);
  const maxTokens = Math.min(options.maxOutputTokens ?? request.maxOutputTokens ?? Infinity, target.maxOutputTokens);
  const toolChoice = encodeToolChoice(request, quirks, dropped);
  const forcesTool = toolChoice?.type === "any" || toolChoice?.type === "tool";
  const thinking = encodeThinking(request, target, { messages: prompt.messages, maxTokens, forcesTool }, dropped);
  const thinkingOn = thinks(thinking) || quirks.thinking === "always";
  const setting = (value?: JsonObject): Json | undefined =>
    value && !quirks.anthropicBetas ? withoutBetaFields(value) : value;
  const body = {
    ...base,
    model: target.id,
    max_tokens: maxTokens,
    tools: prompt.tools.length > 0 ? prompt.tools : undefined,
    system: systemField(prompt.system, base.system),
    messages: prompt.messages,
    tool_choice: overSameType(base.tool_choice, toolChoice),
    thinking: setting(thinking.config),
    output_config: setting(outputConfig(request, base, thinking.effort)),
    context_management: thinkingOn ? base.context_management : withoutThinkingEdits(base.context_management),
    ...encodeSampling(request, thinkingOn || quirks.rejectsSampling === true, dropped),
    stream: request.stream || (base.stream === undefined ? undefined : false),
  };
  const headers = encodeHeaders(request, target, options.clientHeaders, dropped);
  const longCache = asksLongCache(prompt, asObject(base.cache_control));
  return { path: "/messages", headers, body, dropped: [...dropped], longCache };
}

/** What the call is written over. */
function passedFields({ dialect, wire }: ChatRequest, target: Target, dropped: Set<string>): JsonObject {
  if (dialect !== "anthropic") return {};
  return target.quirks.anthropicBetas ? wire : withoutBetaBody(wire, dropped);
}

function encodePrompt(request: ChatRequest, { quirks }: Target, base: JsonObject, dropped: Set<string>): Prompt {
  const prompt = {
    tools: encodeTools(request, quirks, dropped),
    system: encodeSystem(request, quirks),
    messages: encodeMessages(request, quirks, dropped),
  };
  // A mark on the body itself moves along with the conversation.
  return quirks.cacheMarks && !base.cache_control ? withCacheMarks(prompt) : prompt;
}

function overSameType(sent: Json | undefined, choice: JsonObject | undefined): JsonObject | undefined {
  return choice && asObject(sent).type === choice.type ? { ...asObject(sent), ...choice } : choice;
}

function systemField(blocks: readonly JsonObject[], sent: Json | undefined): Json | undefined {
  if (sameContent(blocks, sent) && !blocks[0]?.cache_control) return sent;
  return blocks.length > 0 ? blocks : undefined;
}

function outputConfig({ dialect, format }: ChatRequest, base: JsonObject, effort?: Json): JsonObject | undefined {
  const sent = asObject(base.output_config);
  const config: Record<string, Json | undefined> = { ...sent, effort };
  if (format?.type === "schema" && !sent.format && !base.output_format) {
    const schema = dialect === "anthropic" ? format.schema : outputSchema(format.schema);
    config.format = { type: "json_schema", schema };
  }
  return Object.values(config).some((value) => value !== undefined) ? config : undefined;
}
