import type { Message, Part, TextPart } from "./request.ts";
import { sameItems } from "./reuse.ts";

export function textPart(text: string): TextPart {
  return { type: "text", text };
}

export function textMessage(role: Message["role"], text: string): Message {
  return { role, parts: [textPart(text)] };
}

/** The text of these parts, one to a line. Tool results and reasoning are not included. */
export function textOf(parts: readonly Part[]): string {
  return parts.flatMap((part) => (part.type === "text" ? [part.text] : [])).join("\n");
}

/** The message with other parts; the very same object when they are the same. */
export function withParts(message: Message, parts: readonly Part[]): Message {
  return sameItems(parts, message.parts) ? message : { ...message, parts, edited: true };
}

/** Claude Code opens its system prompt with this line, and changes it on every request. */
export function isBillingLine(part: Part): boolean {
  return part.type === "text" && part.text.startsWith("x-anthropic-billing-header:");
}
