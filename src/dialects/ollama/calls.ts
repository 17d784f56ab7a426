import { asObject, type JsonObject, type ToolCallPart } from "../../chat/index.ts";
import { argumentsObject } from "../shared/calls.ts";

/** A tool call, over the one that Ollama or its client wrote. */
export function encodeCall(call: ToolCallPart, index: number, wire: JsonObject = {}): JsonObject {
  const called = { ...asObject(wire.function), index, name: call.name, arguments: argumentsObject(call.arguments) };
  return { ...wire, id: call.id, function: called };
}
