import { isObject, type JsonObject, tryParse } from "../../chat/index.ts";

/** A call's `input` must be an object. Arguments that are none are wrapped as Anthropic advises, so they stay visible. */
export function toolInput(json: string): JsonObject {
  const input = tryParse(json.trim() || "{}");
  return isObject(input) ? input : { INVALID_JSON: json };
}
