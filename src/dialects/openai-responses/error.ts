import { asObject, type JsonObject, type ProxyError } from "../../chat/index.ts";
import { openaiError } from "../openai-chat/error.ts";

/** Errors have Chat's shape and codes. */
export function errorBody(error: ProxyError): JsonObject {
  const body = openaiError(error, ["openai-responses"], "input");
  // On this code, clients send the whole input again.
  const lostChain = error.details.param === "previous_response_id";
  return lostChain ? { error: { ...asObject(body.error), code: "previous_response_not_found" } } : body;
}
