import {
  type ContentPart,
  type MediaPart,
  type Message,
  type Part,
  type ToolResultPart,
  textOf,
  textPart,
} from "../../chat/index.ts";

/** What a message holds, for the protocols whose tool results can only be text. */

/** The message's own content, after whatever its results hold that is not text. */
export function contentOf(message: Message): ContentPart[] {
  const attached = message.parts.flatMap((part) => {
    if (part.type !== "tool_result" || !part.content.some(isAttachment)) return [];
    return [textPart(`Attached to the result of tool call ${part.callId}:`), ...part.content.filter(isAttachment)];
  });
  return [...attached, ...message.parts.filter(isContentPart)].map(inlineDocument);
}

/** Whether a result cannot hold this part as text. */
export function isAttachment(part: ContentPart): boolean {
  return part.type === "opaque" ? part.essential : part.type !== "text";
}

function isContentPart(part: Part): part is ContentPart {
  return part.type !== "reasoning" && part.type !== "tool_call" && part.type !== "tool_result";
}

/** Such a document is sent as the text that it holds. */
export function isTextDocument({ type, source }: MediaPart): boolean {
  return type === "document" && "base64" in source && source.mediaType.startsWith("text/");
}

function inlineDocument(part: ContentPart): ContentPart {
  if (part.type !== "document" || !isTextDocument(part) || "url" in part.source) return part;
  const text = Buffer.from(part.source.base64, "base64").toString();
  return textPart(part.name ? `${part.name}:\n${text}` : text);
}

export function resultText({ content, isError }: ToolResultPart): string {
  const text = textOf(content) || (content.some(isAttachment) ? "See the attachment that follows." : "");
  // There is no flag for a failure, so the words must say it.
  return isError && !/error/i.test(text.slice(0, 40)) ? `Error: ${text}` : text;
}

/** Every part of the message, those inside its results too. */
export function allParts(message: Message): Part[] {
  return message.parts.flatMap((part): readonly Part[] => (part.type === "tool_result" ? part.content : [part]));
}

/** Names what only the client's own dialect can express. */
export function opaqueLabels(message: Message): string[] {
  return allParts(message).flatMap((part) => (part.type === "opaque" ? [part.label] : []));
}
