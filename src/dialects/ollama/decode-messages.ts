import {
  type ContentPart,
  type Json,
  type JsonObject,
  type Message,
  type Part,
  reuse,
  type ToolCallPart,
  textPart,
} from "../../chat/index.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { readList } from "../shared/lists.ts";
import { decodeImages } from "./images.ts";

/**
 * Ids are optional here, and Cline sends results with neither an id nor a name. A call without one is named for its
 * place, which is the same on every turn, and a result goes to the first open call that it could belong to.
 */
export function decodeMessages(value: Json | undefined): Message[] {
  let open: ToolCallPart[] = [];
  return readList(value, "messages", (wire, index) => {
    const role = required("string", wire.role, ".role").toLowerCase();
    if (role === "system" || role === "user") return decodePlain(wire, role);
    if (role === "tool") return decodeResult(wire, takeCall(open, wire) ?? `call_${index}`);
    if (role !== "assistant") throw invalid(".role", "must be system, user, assistant or tool");
    const message = decodeAssistant(wire, index);
    open = message.parts.filter((part) => part.type === "tool_call");
    return message;
  });
}

function takeCall(open: ToolCallPart[], result: JsonObject): string | undefined {
  const id = optional("string", result.tool_call_id, ".tool_call_id") || undefined;
  const name = optional("string", result.tool_name, ".tool_name");
  let place = open.findIndex((call) => call.id === id);
  const possible = (call: ToolCallPart): boolean => !(id && call.wire?.id);
  if (place < 0) place = open.findIndex((call) => possible(call) && call.name === name);
  if (place < 0) place = open.findIndex(possible);
  return place < 0 ? id : open.splice(place, 1)[0]?.id;
}

const decodePlain = reuse(
  (wire: JsonObject, role: Message["role"]): Message => ({ role, parts: contentOf(wire), wire }),
);

const decodeResult = reuse(
  (wire: JsonObject, callId: string): Message => ({
    role: "user",
    parts: [{ type: "tool_result", callId, content: contentOf(wire), wire }],
    wire,
  }),
);

const decodeAssistant = reuse((wire: JsonObject, place: number): Message => {
  const thinking = optional("string", wire.thinking, ".thinking");
  const reasoning: Part[] = thinking ? [{ type: "reasoning", text: thinking }] : [];
  const calls = readList(wire.tool_calls, ".tool_calls", (call, index) => decodeCall(call, `call_${place}_${index}`));
  return { role: "assistant", parts: [...reasoning, ...contentOf(wire), ...calls], wire };
});

function decodeCall(wire: JsonObject, placeId: string): ToolCallPart {
  const call = required("object", wire.function, ".function");
  return {
    type: "tool_call",
    id: optional("string", wire.id, ".id") || placeId,
    name: required("string", call.name, ".function.name"),
    arguments: JSON.stringify(optional("object", call.arguments, ".function.arguments") ?? {}),
    wire,
  };
}

function contentOf(wire: JsonObject): ContentPart[] {
  const text = optional("string", wire.content, ".content");
  return [...(text ? [textPart(text)] : []), ...decodeImages(wire.images, ".images")];
}
