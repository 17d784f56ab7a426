import {
  asObject,
  type ContentPart,
  isArray,
  type Json,
  type JsonObject,
  type Message,
  reuse,
  type Target,
  type ToolCallPart,
  type ToolResultPart,
  textOf,
} from "../../chat/index.ts";
import { contentOf, isAttachment, opaqueLabels, resultText } from "../shared/content.ts";
import { urlOf } from "../shared/data-url.ts";
import type { Encoded } from "../shared/history.ts";
import { extraContent, reasoningText, sealedDetails } from "./reasoning.ts";

/** How much of the client's JSON goes on: all, only the parts that we cannot write ourselves, or none. */
type Keep = "all" | "opaque" | "none";

export const encodeOwnMessage = reuse((message: Message, target: Target): Encoded => {
  if (target.quirks.rejectsUnknownFields) return rewrite(message, target, "opaque");
  const { wire } = message;
  if (!wire || message.edited || needsRewriting(message, wire, target)) return rewrite(message, target, "all");
  return wire.role === "tool" ? { results: [wire], dropped: [] } : { results: [], message: wire, dropped: [] };
});

export const encodeForeignMessage = reuse((message: Message, target: Target) => rewrite(message, target, "none"));

function needsRewriting({ role, parts }: Message, wire: JsonObject, { quirks }: Target): boolean {
  if (wire.role === "developer") return !quirks.openaiFields;
  if (role === "assistant" && quirks.replayReasoning && wire[quirks.replayReasoning] === undefined) {
    if (parts.some((part) => part.type === "reasoning")) return true;
    if (quirks.replayReasoning === "reasoning_content" && wire.tool_calls) return true;
  }
  return parts.some(
    (part) =>
      (part.type === "tool_result" && part.content.some(isAttachment)) ||
      (part.type === "tool_call" && part.wire?.type !== "custom" && !asObject(part.wire?.function).arguments),
  );
}

function rewrite(message: Message, target: Target, keep: Keep): Encoded {
  const dropped = keep === "none" ? opaqueLabels(message) : [];
  const wire = keep === "all" && message.wire && message.wire.role !== "tool" ? message.wire : {};
  const parts = contentOf(message).filter((part) => keep !== "none" || part.type !== "opaque");
  const content = encodeContent(parts, wire, keep);
  const results = message.parts.filter((part) => part.type === "tool_result").map((part) => encodeResult(part, keep));
  if (message.role !== "assistant") {
    const developer = message.role === "system" && wire.role === "developer" && target.quirks.openaiFields;
    const spent = parts.length === 0 && results.length + dropped.length > 0;
    return {
      results,
      message: spent ? undefined : { ...wire, role: developer ? "developer" : message.role, content },
      dropped,
    };
  }
  const calls = message.parts
    .filter((part) => part.type === "tool_call")
    .map((part) => encodeCall(part, keep === "all"));
  const assistant = {
    ...wire,
    role: "assistant",
    content: parts.length === 0 && calls.length > 0 ? null : content,
    ...reasoningFields(message, wire, target, dropped),
    tool_calls: calls.length > 0 ? calls : undefined,
  };
  // Several vendors refuse an assistant message that says nothing.
  const empty = parts.length + calls.length === 0 && keep !== "all";
  return { results, message: empty ? undefined : assistant, dropped };
}

function encodeResult(result: ToolResultPart, keep: Keep): JsonObject {
  const wire = keep === "all" && result.wire ? result.wire : {};
  const kept = result.content.filter((part) => !isAttachment(part));
  const content = isArray(wire.content) && kept.length > 0 ? encodeContent(kept, wire, keep) : resultText(result);
  return { ...wire, role: "tool", tool_call_id: result.callId, content };
}

/** Text alone goes as a string, which every vendor takes, unless the client wrote parts. */
function encodeContent(parts: readonly ContentPart[], wire: JsonObject, keep: Keep): Json {
  const asParts = (isArray(wire.content) && parts.length > 0) || parts.some((part) => part.type !== "text");
  return asParts ? parts.map((part) => encodePart(part, keep === "all" ? part.wire : undefined)) : textOf(parts);
}

function encodePart(part: ContentPart, wire: JsonObject | undefined): JsonObject {
  if (part.type === "text") return { ...wire, type: "text", text: part.text };
  if (part.type === "opaque") return part.wire;
  if (wire) return wire;
  const url = urlOf(part.source);
  if (part.type === "image") return { type: "image_url", image_url: { url } };
  return { type: "file", file: { filename: part.name ?? "document.pdf", file_data: url } };
}

export function encodeCall(call: ToolCallPart, overWire: boolean): JsonObject {
  const wire = overWire && call.wire ? call.wire : {};
  if (wire.type === "custom") return { ...wire, id: call.id };
  return {
    ...wire,
    id: call.id,
    type: "function",
    function: { ...asObject(wire.function), name: call.name, arguments: call.arguments },
    extra_content: extraContent(call.seal),
  };
}

/** Reasoning goes back in the field that the target wants, and in those that the client used. */
function reasoningFields({ parts }: Message, wire: JsonObject, { quirks }: Target, dropped: string[]): JsonObject {
  const reasoning = parts.filter((part) => part.type === "reasoning");
  const text = reasoning.map((part) => part.text).join("");
  const details = reasoning.flatMap((part) => sealedDetails(part.seal));
  const own = quirks.replayOwnReasoning && reasoning.some((part) => part.restored);
  const replayIn = quirks.replayReasoning ?? (own ? "reasoning_content" : undefined);
  const wanted = (field: string): boolean => replayIn === field || wire[field] !== undefined;
  // DeepSeek answers 400 to a tool turn without the field, even when there was no reasoning.
  const evenEmpty = wire.reasoning_content === "" || parts.some((part) => part.type === "tool_call");
  const fields = {
    reasoning_content: wanted("reasoning_content") && (text || evenEmpty) ? text : undefined,
    reasoning: wanted("reasoning") && text ? text : undefined,
    reasoning_details: wanted("reasoning_details") && details.length > 0 ? details : undefined,
  };
  if (text && !reasoningText(fields)) dropped.push("earlier_reasoning");
  return fields;
}
