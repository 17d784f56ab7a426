import {
  asArray,
  type ContentPart,
  isArray,
  type JsonObject,
  type Message,
  type Part,
  type ReasoningPart,
  reuse,
  type Target,
  type ToolResultPart,
  textOf,
  textPart,
} from "../../chat/index.ts";
import { isAttachment, resultText } from "../shared/content.ts";
import { isCall, withArguments } from "./calls.ts";
import { encodePart } from "./content.ts";
import { sealedItem } from "./reasoning.ts";

/** What one neutral message becomes. */
interface Items {
  readonly items: readonly JsonObject[];
  readonly lostReasoning: boolean;
}

export const encodeOwnMessage = reuse((message: Message, target: Target): Items => {
  const { role, wire, edited, parts } = message;
  if (!target.quirks.openaiFields && needsOpenai(message)) return rewrite({ role, parts }, target, true);
  const unchanged = wire && !edited && !parts.some((part) => part.type === "reasoning");
  return unchanged ? { items: [wire], lostReasoning: false } : rewrite(message, target, true);
});

export const encodeForeignMessage = reuse((message: Message, target: Target): Items => {
  // OpenAI refuses reasoning that no item follows, as when a reply was cut short.
  const end = message.parts.findLastIndex((part) => part.type !== "reasoning") + 1;
  return rewrite({ role: message.role, parts: message.parts.slice(0, end) }, target, false);
});

/** Whether the item is of a kind that other services do not know, or calls a tool that they know by another name. */
function needsOpenai({ wire, parts }: Message): boolean {
  if (!wire) return false;
  if (wire.type === "additional_tools" || wire.type === "agent_message") return true;
  return parts.some((part) =>
    part.type === "tool_call"
      ? wire.type !== "function_call" || wire.name !== part.name || Boolean(wire.namespace)
      : part.type === "tool_result" && wire.type !== "function_call_output",
  );
}

/** Each run of content becomes a message, and every other part an item of its own. */
function rewrite(message: Message, target: Target, own: boolean): Items {
  const wire = message.wire ?? {};
  const items: JsonObject[] = [];
  const content: ContentPart[] = [];
  let lostReasoning = false;
  const add = (item?: JsonObject): void => {
    if (content.length > 0) items.push(messageItem(message, content.splice(0), own));
    if (item) items.push(item);
  };
  for (const part of message.parts) {
    if (part.type === "reasoning") {
      const item = reasoningItem(part, target, own);
      if (item) add(item);
      else lostReasoning ||= part.text !== "";
    } else if (part.type === "tool_call") {
      const call = isCall(wire) ? wire : { type: "function_call", name: part.name };
      add(withArguments({ ...call, call_id: part.id }, part.arguments));
    } else if (part.type === "tool_result") add(resultItem(part, wire, own));
    else if (isWholeItem(part, wire)) add(wire);
    else content.push(part);
  }
  add();
  return { items, lostReasoning };
}

function isWholeItem(part: Part, wire: JsonObject): boolean {
  return part.type === "opaque" && part.wire === wire;
}

function messageItem({ role, wire }: Message, parts: readonly ContentPart[], own: boolean): JsonObject {
  const isMessage = wire?.content !== undefined && wire.type !== "reasoning";
  const item = isMessage ? wire : { type: "message", role };
  // Anything but a string would need the id and status of an output message.
  const plain =
    (isMessage ? !isArray(wire.content) : role === "assistant") && parts.every(({ type }) => type === "text");
  const textType = role === "assistant" ? "output_text" : "input_text";
  return { ...item, content: plain ? textOf(parts) : parts.map((part) => encodePart(part, textType, own)) };
}

/** Nothing is stored upstream, so an item without its encrypted content is an id that OpenAI cannot find. */
function reasoningItem(part: ReasoningPart, { quirks }: Target, own: boolean): JsonObject | undefined {
  const wire = own ? part.wire : undefined;
  if (part.seal) return wire ?? sealedItem(part);
  return !quirks.openaiFields && asArray(wire?.content).length > 0 ? wire : undefined;
}

function resultItem(result: ToolResultPart, wire: JsonObject, own: boolean): JsonObject {
  const item = { type: "function_call_output", ...(wire.call_id !== undefined && wire), call_id: result.callId };
  if (wire.type === "tool_search_output") return item;
  if (!isArray(wire.output) && !result.content.some(isAttachment)) return { ...item, output: resultText(result) };
  const parts = result.isError ? [textPart("Error:"), ...result.content] : result.content;
  return { ...item, output: parts.map((part) => encodePart(part, "input_text", own)) };
}
