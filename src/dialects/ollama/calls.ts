import { asObject, isObject, type JsonObject, type ToolCallPart, tryParse } from "../../chat/index.ts";

/** A tool call, over the one that Ollama or its client wrote. */
export function encodeCall(call: ToolCallPart, index: number, wire: JsonObject = {}): JsonObject {
  const parsed = tryParse(call.arguments);
  // Arguments must be an object here. Text that is none is kept, so that the tool fails on it and the model sees why.
  const values = isObject(parsed) ? parsed : { invalid_json: call.arguments };
  return { ...wire, id: call.id, function: { ...asObject(wire.function), index, name: call.name, arguments: values } };
}
