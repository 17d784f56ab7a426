import {
  type ContentPart,
  isArray,
  type Json,
  type JsonObject,
  type MediaPart,
  type Message,
  type Part,
  reuse,
  type ToolCallPart,
  textPart,
} from "../../chat/index.ts";
import { argumentsText } from "../shared/calls.ts";
import { fileSourceOf, sourceOf } from "../shared/data-url.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { readList } from "../shared/lists.ts";
import { callSeal, reasoningParts } from "./reasoning.ts";

export const decodeMessage = reuse((wire: JsonObject): Message => {
  const content = decodeContent(wire.content);
  switch (wire.role) {
    case "system":
    case "developer":
      return { role: "system", parts: content, wire };
    case "user":
    // The result of a call from before `tools`, which has no id to be paired by.
    case "function":
      return { role: "user", parts: content, wire };
    case "assistant":
      return { role: "assistant", parts: assistantParts(wire, content), wire };
    case "tool": {
      const callId = required("string", wire.tool_call_id, ".tool_call_id");
      return { role: "user", parts: [{ type: "tool_result", callId, content, wire }], wire };
    }
    default:
      throw invalid(".role", "must be system, developer, user, assistant or tool");
  }
});

function assistantParts(wire: JsonObject, content: readonly ContentPart[]): Part[] {
  const refusal = optional("string", wire.refusal, ".refusal");
  return [
    ...reasoningParts(wire),
    ...(refusal && content.length === 0 ? [textPart(refusal)] : content),
    ...readList(wire.tool_calls, ".tool_calls", decodeCall),
  ];
}

function decodeCall(wire: JsonObject): ToolCallPart {
  const id = required("string", wire.id, ".id");
  if (wire.type === "custom") {
    const custom = required("object", wire.custom, ".custom");
    const name = required("string", custom.name, ".custom.name");
    const input = required("string", custom.input, ".custom.input");
    return { type: "tool_call", id, name, arguments: JSON.stringify({ input }), wire };
  }
  const call = required("object", wire.function, ".function");
  const name = required("string", call.name, ".function.name");
  const text = optional("string", call.arguments, ".function.arguments");
  const seal = callSeal(wire);
  return { type: "tool_call", id, name, arguments: argumentsText(text), ...(seal && { seal }), wire };
}

function decodeContent(content: Json | undefined): ContentPart[] {
  if (content === undefined || content === null || content === "") return [];
  if (typeof content === "string") return [textPart(content)];
  if (!isArray(content)) throw invalid(".content", "must be a string or an array of parts");
  return readList(content, ".content", decodePart);
}

function decodePart(wire: JsonObject): ContentPart {
  const type = required("string", wire.type, ".type");
  if (type === "text") return { type, text: required("string", wire.text, ".text"), wire };
  if (type === "image_url") {
    const image = wire.image_url;
    const url = typeof image === "string" ? image : required("object", image, ".image_url").url;
    return { type: "image", source: sourceOf(required("string", url, ".image_url.url")), wire };
  }
  const document = type === "file" ? decodeFile(wire) : undefined;
  return document ?? { type: "opaque", label: type, essential: type !== "refusal" && type !== "thinking", wire };
}

/** Nothing for an uploaded file, whose id only its own service knows. */
function decodeFile(wire: JsonObject): MediaPart | undefined {
  const file = required("object", wire.file, ".file");
  const data = optional("string", file.file_data, ".file.file_data");
  if (!data) return undefined;
  const source = fileSourceOf(data);
  return { type: "document", source, name: optional("string", file.filename, ".file.filename"), wire };
}
