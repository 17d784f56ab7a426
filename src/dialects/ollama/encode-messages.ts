import {
  type ChatRequest,
  type JsonObject,
  type Message,
  reuse,
  type ToolResultPart,
  textOf,
} from "../../chat/index.ts";
import { contentOf, opaqueLabels, resultText } from "../shared/content.ts";
import { type Encoded, encodeHistory } from "../shared/history.ts";
import { encodeCall } from "./calls.ts";

export function encodeMessages(request: ChatRequest, dropped: Set<string>): JsonObject[] {
  const encode = request.dialect === "ollama" ? encodeOwn : encodeForeign;
  const names = new Map<string, string>();
  const encodeNext = (message: Message): Encoded => {
    const answered: string[] = [];
    for (const part of message.parts) {
      if (part.type === "tool_call") names.set(part.id, part.name);
      if (part.type === "tool_result") answered.push(names.get(part.callId) ?? "");
    }
    return encode(message, answered.join("\n"));
  };
  return encodeHistory(request, "ollama", encodeNext, dropped);
}

/** A result names its tool, so `toolNames` has one to a line: as a string, it can be a `reuse` variant. */
const encodeOwn = reuse((message: Message, toolNames: string): Encoded => {
  const { wire } = message;
  if (!wire || message.edited) return rewrite(message, toolNames, wire);
  const isResult = message.parts[0]?.type === "tool_result";
  return isResult ? { results: [wire], dropped: [] } : { results: [], message: wire, dropped: [] };
});

const encodeForeign = reuse((message: Message, toolNames: string) => rewrite(message, toolNames, undefined));

function rewrite(message: Message, toolNames: string, wire: JsonObject | undefined): Encoded {
  const { role, parts } = message;
  const names = toolNames.split("\n");
  const results = parts
    .filter((part) => part.type === "tool_result")
    .map((result, index) => encodeResult(result, names[index], wire && result.wire));
  const content = contentOf(message);
  const images = content.flatMap((part) =>
    part.type === "image" && "base64" in part.source ? [part.source.base64] : [],
  );
  const calls = parts
    .filter((part) => part.type === "tool_call")
    .map((call, index) => encodeCall(call, index, wire && call.wire));
  const rest = {
    ...(results.length === 0 && wire),
    role,
    content: textOf(content),
    images: images.length > 0 ? images : undefined,
    thinking: parts.map((part) => (part.type === "reasoning" ? part.text : "")).join("") || undefined,
    tool_calls: calls.length > 0 ? calls : undefined,
  };
  const dropped = opaqueLabels(message);
  const empty = !(rest.content || rest.images || rest.thinking || rest.tool_calls);
  return { results, message: empty && results.length + dropped.length > 0 ? undefined : rest, dropped };
}

function encodeResult(result: ToolResultPart, name: string | undefined, wire: JsonObject | undefined): JsonObject {
  // Where the client gave no id, ours would match no call in its history.
  const id = wire && !wire.tool_call_id ? undefined : result.callId;
  return {
    ...wire,
    role: "tool",
    content: resultText(result),
    images: undefined,
    tool_name: name || undefined,
    tool_call_id: id,
  };
}
