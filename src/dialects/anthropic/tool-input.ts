import { isObject, type JsonObject } from "../../chat/index.ts";
import { parseBounded } from "../bounded-json.ts";

/** A call's `input` must be an object. Arguments that are none are wrapped as Anthropic advises, so they stay visible. */
export function toolInput(json: string): JsonObject {
  const input = parseBounded(json.trim() || "{}");
  return isObject(input) ? input : { INVALID_JSON: json };
}
