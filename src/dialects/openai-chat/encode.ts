import {
  type ChatRequest,
  type JsonObject,
  type Message,
  type OutputFormat,
  reuse,
  type Target,
} from "../../chat/index.ts";
import type { EncodeOptions, UpstreamCall } from "../codec.ts";
import { withCacheMarks } from "./cache-marks.ts";
import { effortFields } from "./effort.ts";
import { encodeForeignMessage, encodeOwnMessage } from "./encode-message.ts";
import { allParts, foreignObstacle, writeHistory } from "./history.ts";
import { parameterFields } from "./parameters.ts";
import { toolFields } from "./tools.ts";

export function encodeRequest(request: ChatRequest, target: Target, options: EncodeOptions): UpstreamCall {
  const { quirks } = target;
  const sameDialect = request.dialect === "openai-chat";
  const own = sameDialect && !quirks.rejectsUnknownFields;
  const sent = own ? request.wire : {};
  const dropped = new Set(own ? [] : request.unportable);
  const encodeMessage = sameDialect ? encodeOwnMessage : encodeForeignMessage;
  const history = writeHistory(request, "openai-chat", (message) => encodeMessage(message, target), dropped);
  const body: JsonObject = {
    ...sent,
    ...parameterFields(request, target, sent, dropped),
    messages: quirks.shortToolIds ? withResultsAnswered(history) : history,
    ...toolFields(request, target, own, dropped),
    ...effortFields(request, target, own, dropped),
    response_format: sent.response_format ?? encodeFormat(request.format),
    max_tokens: quirks.openaiFields ? undefined : options.maxOutputTokens,
    max_completion_tokens: quirks.openaiFields ? options.maxOutputTokens : undefined,
    store: quirks.openaiFields ? sent.store : undefined,
    prompt_cache_key: sent.prompt_cache_key ?? (quirks.promptCacheKey ? options.cacheKey : undefined),
  };
  if (sent.store && !quirks.openaiFields) dropped.add("store");
  return { path: "/chat/completions", ...(quirks.cacheMarks ? withCacheMarks(body) : { body }), dropped: [...dropped] };
}

const ACKNOWLEDGEMENT: JsonObject = { role: "assistant", content: "I have the tool results." };

/** Mistral's chat template, which demands the short ids, also refuses a user message straight after a result. */
function withResultsAnswered(history: readonly JsonObject[]): JsonObject[] {
  return history.flatMap((message, at) =>
    message.role === "user" && history[at - 1]?.role === "tool" ? [ACKNOWLEDGEMENT, message] : [message],
  );
}

function encodeFormat(format: OutputFormat | undefined): JsonObject | undefined {
  if (format?.type !== "schema") return format && { type: "json_object" };
  const { name = "response", schema, strict } = format;
  return { type: "json_schema", json_schema: { name, schema, strict } };
}

export function refuses(request: ChatRequest, target: Target): string | undefined {
  if (target.quirks.rejectsPrefill && request.messages.at(-1)?.role === "assistant") {
    return "it cannot continue an assistant message";
  }
  return request.dialect === "openai-chat" ? undefined : foreignObstacle(request, obstacleIn);
}

const obstacleIn = reuse((message: Message): string | undefined => {
  for (const part of allParts(message)) {
    if (part.type === "opaque" && part.essential) return `it cannot take ${part.label} content`;
    if (part.type === "document" && "url" in part.source) return "it takes a document as data, not as a URL";
  }
  return undefined;
});
