import {
  type ChatRequest,
  type ContentPart,
  type Message,
  type Part,
  reuse,
  type ToolResultPart,
  textPart,
} from "../../chat/index.ts";
import { mapMessages } from "./rewrite.ts";

/** Tells of old calls and results in words. A dummy tool would also satisfy the service, but the model might call it. */
export function withToolsAsText(request: ChatRequest): ChatRequest {
  if (!request.messages.some(usesTools)) return request;
  return mapMessages(request, inWords);
}

function usesTools(message: Message): boolean {
  return message.parts.some((part) => part.type === "tool_call" || part.type === "tool_result");
}

/** Reasoning goes too: its signature covers the calls as they were. */
const inWords = reuse((message: Message): Message | undefined => {
  if (!usesTools(message) && !message.parts.some((part) => part.type === "reasoning")) return message;
  const parts = message.parts.flatMap((part): Part[] => {
    if (part.type === "tool_call") return [textPart(`[Tool call ${part.id}: ${part.name} ${part.arguments}]`)];
    if (part.type === "tool_result") return resultInWords(part);
    return part.type === "reasoning" ? [] : [part];
  });
  return parts.length > 0 ? { role: message.role, parts } : undefined;
});

/** A result as ordinary content. Its images stay images. */
export function resultInWords({ callId, content, isError }: ToolResultPart): ContentPart[] {
  const heading = textPart(`[${isError ? "Error from" : "Result of"} tool call ${callId}]`);
  return [heading, ...content.map((part) => (part.type === "text" ? textPart(part.text) : part))];
}
