/** Hashes of what messages say, whatever way a client happens to write them on this turn. */

import { hash } from "node:crypto";
import { isBillingLine, type Message, type Part, reuse, type Tool } from "../chat/index.ts";

/** 132 bits of SHA-256, in letters that are safe in keys and headers. */
export function shortHash(text: string): string {
  return hash("sha256", text, "base64url").slice(0, 22);
}

/** Empty for a message that says nothing: some dialects give reasoning a message of its own, and clients drop those. */
export const digestMessage = reuse((message: Message): string => {
  const content = describeParts(message.parts);
  return content && shortHash(message.role + content);
});

/** The same for two lists of messages that differ only in cache marks, billing lines, reasoning or JSON form. */
export function requestDigest(messages: readonly Message[]): string {
  return shortHash(messages.map((message) => digestMessage(message)).join(""));
}

const digestTool = reuse((tool: Tool): string =>
  shortHash(withoutCacheMarks(tool.type === "function" ? [tool.name, tool.description, tool.schema] : tool.wire)),
);

export function toolsDigest(tools: readonly Tool[]): string {
  return shortHash(tools.map((tool) => digestTool(tool)).join(""));
}

/** Equal for a reply and for the client's copy of it, which may be trimmed, split, or have its arguments rewritten. */
export function replyDigest(parts: readonly Part[], keepsCallIds: boolean): string {
  const text = parts.map((part) => (part.type === "text" ? part.text : "")).join("");
  const calls = parts.map((part) => (part.type === "tool_call" ? part.name + (keepsCallIds ? part.id : "") : ""));
  return shortHash(text.replace(/\s+/g, "") + calls.join(""));
}

function describeParts(parts: readonly Part[]): string {
  let description = "";
  for (const part of parts) description += describePart(part);
  return description;
}

function describePart(part: Part): string {
  switch (part.type) {
    case "text": {
      // A gateway may have joined the billing line to the prompt that follows it.
      const text = isBillingLine(part) ? part.text.replace(/^.*\s*/, "") : part.text;
      return text && fields(part.type, text);
    }
    case "reasoning":
      return "";
    case "tool_call":
      return fields(part.type, part.id, part.name, part.arguments);
    case "tool_result":
      return fields(part.type, part.callId, part.isError ? "error" : "", describeParts(part.content));
    case "image":
    case "document":
      return fields(part.type, "url" in part.source ? part.source.url : part.source.base64);
    case "opaque":
      return fields(part.type, withoutCacheMarks(part.wire));
  }
}

/** Each value follows its length, so no text can pass for a boundary. */
function fields(...values: string[]): string {
  return values.map((value) => `${value.length}:${value}`).join("");
}

function withoutCacheMarks(value: unknown): string {
  return JSON.stringify(value, (key, field) => (key === "cache_control" ? undefined : field));
}
