import type { ChatRequest, Message, Part, Tool } from "./request.ts";
import { reuse } from "./reuse.ts";

/** Cheap token estimates. Exact counting costs tens of milliseconds a turn, and differs by model anyway. */

const CHARACTERS_PER_TOKEN = 3.8;
/** Scripts outside ASCII take about a token for each three-byte character. */
const TOKENS_PER_EXTRA_BYTE = 0.35;
const TOKENS_PER_MESSAGE = 4;
const TOKENS_PER_IMAGE = 1600;
const BASE64_PER_DOCUMENT_TOKEN = 20;

export function estimateText(text: string): number {
  const extraBytes = Buffer.byteLength(text) - text.length;
  return Math.ceil(text.length / CHARACTERS_PER_TOKEN + extraBytes * TOKENS_PER_EXTRA_BYTE);
}

export function estimateParts(parts: readonly Part[]): number {
  let tokens = 0;
  for (const part of parts) tokens += estimatePart(part);
  return tokens;
}

function estimatePart(part: Part): number {
  switch (part.type) {
    case "text":
    case "reasoning":
      return estimateText(part.text);
    case "tool_call":
      return TOKENS_PER_MESSAGE + estimateText(part.name) + estimateText(part.arguments);
    case "tool_result":
      return TOKENS_PER_MESSAGE + estimateParts(part.content);
    case "image":
      return TOKENS_PER_IMAGE;
    case "document": {
      const size = "base64" in part.source ? part.source.base64.length : 0;
      return TOKENS_PER_IMAGE + Math.ceil(size / BASE64_PER_DOCUMENT_TOKEN);
    }
    case "opaque":
      return estimateText(JSON.stringify(part.wire));
  }
}

export const estimateMessage = reuse((message: Message): number => TOKENS_PER_MESSAGE + estimateParts(message.parts));

const estimateTool = reuse((tool: Tool): number =>
  estimateText(JSON.stringify(tool.type === "function" ? [tool.name, tool.description, tool.schema] : tool.wire)),
);

export function estimateRequest(request: Pick<ChatRequest, "system" | "messages" | "tools">): number {
  let tokens = 0;
  for (const message of request.system) tokens += estimateMessage(message);
  for (const message of request.messages) tokens += estimateMessage(message);
  for (const tool of request.tools) tokens += estimateTool(tool);
  return tokens;
}
