import { randomBytes } from "node:crypto";
import {
  asString,
  type ChatEvent,
  isObject,
  type Json,
  type JsonObject,
  ProxyError,
  type Seal,
} from "../../chat/index.ts";
import { parseBounded } from "./bounded-json.ts";

/** For an upstream that gives a call none. It must differ from every id earlier in the conversation. */
function newCallId(): string {
  return `call_${randomBytes(12).toString("hex")}`;
}

/** The event that opens a call, from what an upstream said of it. */
export function callEvent(id: Json | undefined, name: Json | undefined, seal?: Seal): ChatEvent {
  if (typeof name !== "string" || !name) {
    throw new ProxyError("bad_output", "The model wrote a tool call without a name.");
  }
  return { type: "tool_call", id: asString(id) || newCallId(), name, ...(seal && { seal }) };
}

/** A whole call's arguments as JSON text, whether they came as that or as an object. A call without any gets `{}`. */
export function argumentsText(value: Json | undefined): string {
  if (typeof value !== "string") return JSON.stringify(value || {});
  return value.trim() ? value : "{}";
}

/** For dialects in which arguments must be an object. Text that is none is kept, so that the model sees its mistake. */
export function argumentsObject(json: string): JsonObject {
  const value = parseBounded(argumentsText(json));
  return isObject(value) ? value : { INVALID_JSON: json };
}
