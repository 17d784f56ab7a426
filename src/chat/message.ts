import type { Message, Part, TextPart } from "./request.ts";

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
  const same = parts.length === message.parts.length && parts.every((part, index) => part === message.parts[index]);
  return same ? message : { ...message, parts, edited: true };
}

/** Claude Code opens its system prompt with this line, and changes it on every request. */
export function isBillingLine(part: Part): boolean {
  return part.type === "text" && part.text.startsWith("x-anthropic-billing-header:");
}
