import type { ChatRequest, JsonObject, Target } from "../../chat/index.ts";
import type { EncodeOptions, UpstreamCall } from "../codec.ts";
import { encodeHistory } from "../shared/history.ts";
import { obstacleFinder } from "../shared/obstacles.ts";
import { withCacheMarks } from "./cache-marks.ts";
import { effortFields } from "./effort.ts";
import { encodeForeignMessage, encodeOwnMessage } from "./encode-messages.ts";
import { encodeFormat } from "./format.ts";
import { parameterFields } from "./parameters.ts";
import { toolFields } from "./tools.ts";

export function encodeRequest(request: ChatRequest, target: Target, options: EncodeOptions): UpstreamCall {
  const { quirks } = target;
  const sameDialect = request.dialect === "openai-chat";
  const own = sameDialect && !quirks.rejectsUnknownFields;
  const sent = own ? request.wire : {};
  const dropped = new Set(own ? [] : request.unportable);
  const encodeMessage = sameDialect ? encodeOwnMessage : encodeForeignMessage;
  const history = encodeHistory(request, "openai-chat", (message) => encodeMessage(message, target), dropped);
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

export function refuses(request: ChatRequest, target: Target): string | undefined {
  if (target.quirks.rejectsPrefill && request.messages.at(-1)?.role === "assistant") {
    return "it cannot continue an assistant message";
  }
  return request.dialect === "openai-chat" ? undefined : foreignObstacle(request);
}

const foreignObstacle = obstacleFinder(({ type, source }) =>
  type === "document" && "url" in source ? "it takes a document as data, not as a URL" : undefined,
);
