import { asObject, type JsonObject, ProxyError } from "../../chat/index.ts";
import { errorBody as chatErrorBody } from "../openai-chat/error.ts";

/** Errors have Chat's shape and codes. */
export function errorBody({ kind, message, details }: ProxyError): JsonObject {
  const { upstream, param = kind === "context_overflow" ? "input" : undefined } = details;
  const own = upstream?.dialect === "openai-responses" ? ({ ...upstream, dialect: "openai-chat" } as const) : undefined;
  const body = chatErrorBody(new ProxyError(kind, message, { ...details, param, upstream: own }));
  // On this code, clients send the whole input again.
  const lostChain = param === "previous_response_id";
  return lostChain ? { error: { ...asObject(body.error), code: "previous_response_not_found" } } : body;
}
