import { asObject, isObject, type JsonObject, type ToolCallPart } from "../../chat/index.ts";
import { parseBounded } from "../bounded-json.ts";

/** A tool call, over the one that Ollama or its client wrote. */
export function encodeCall(call: ToolCallPart, index: number, wire: JsonObject = {}): JsonObject {
  const parsed = parseBounded(call.arguments);
  // Arguments must be an object here. Text that is none is kept, so that the tool fails on it and the model sees why.
  const values = isObject(parsed) ? parsed : { invalid_json: call.arguments };
  return { ...wire, id: call.id, function: { ...asObject(wire.function), index, name: call.name, arguments: values } };
}
