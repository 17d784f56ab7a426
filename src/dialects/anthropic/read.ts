import {
  asObject,
  asString,
  type ChatEvent,
  isArray,
  isObject,
  type JsonObject,
  ProxyError,
} from "../../chat/index.ts";
import { callEvent } from "../shared/calls.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { isThinking, sealOf } from "./seal.ts";
import { readStop } from "./stop-reason.ts";
import { readUsage } from "./usage.ts";

export function readReply(body: JsonObject): ChatEvent[] {
  if (body.type === "error" || body.error) throw upstreamFailure("anthropic", 200, body);
  if (!isArray(body.content)) throw new ProxyError("upstream", "The reply is not a message: it has no content.");
  const events = body.content.map(asObject).flatMap(blockEvents);
  if (isObject(body.usage)) events.push({ type: "usage", usage: readUsage(body.usage) });
  return [...events, readStop(body)];
}

export function blockEvents(block: JsonObject): ChatEvent[] {
  return [...openingEvents(block), ...closingEvents(block)];
}

/** Whether events say all that matters of this block. */
export function isNeutral(block: JsonObject): boolean {
  return block.type === "text" || block.type === "tool_use" || isThinking(block);
}

/** What is known of a block when it starts. */
export function openingEvents(block: JsonObject): ChatEvent[] {
  if (!isNeutral(block)) return [{ type: "opaque", label: asString(block.type) ?? "block" }];
  if (block.type === "tool_use") return [callEvent(block.id, block.name)];
  const text = asString(block.text ?? block.thinking);
  return text ? [{ type: block.type === "text" ? "text" : "reasoning", text }] : [];
}

/** What is known of a block only when it ends. */
export function closingEvents(block: JsonObject): ChatEvent[] {
  if (block.type === "tool_use") return [{ type: "tool_arguments", text: JSON.stringify(block.input ?? {}) }];
  const seal = isThinking(block) && sealOf(block);
  return seal ? [{ type: "seal", seal }] : [];
}
