import { asObject, asString, type JsonObject, type ProxyError } from "../../chat/index.ts";

const TYPES: Readonly<Record<number, string>> = {
  401: "authentication_error",
  402: "billing_error",
  403: "permission_error",
  404: "not_found_error",
  409: "conflict_error",
  413: "request_too_large",
  429: "rate_limit_error",
};

/** The wordings on which Claude Code compacts, or asks for a shorter reply. */
const KNOWN_OVERFLOW = /prompt is too long|`max_tokens` exceed context limit/;

export function errorBody(error: ProxyError): JsonObject {
  const { upstream } = error.details;
  const overflow = error.kind === "context_overflow";
  const wording = asString(asObject(upstream?.body.error).message);
  if (upstream?.dialect === "anthropic" && wording && (!overflow || KNOWN_OVERFLOW.test(wording))) return upstream.body;
  const type = TYPES[error.status] ?? (error.status < 500 ? "invalid_request_error" : "api_error");
  return { type: "error", error: { type, message: overflow ? overflowMessage(error) : error.message } };
}

function overflowMessage({ details: { tokens }, message }: ProxyError): string {
  return `prompt is too long${tokens ? `: ${tokens.sent} tokens > ${tokens.limit} maximum` : ""}. ${message}`;
}
