import {
  asObject,
  type Dialect,
  type ErrorKind,
  isObject,
  type JsonObject,
  type ProxyError,
} from "../../chat/index.ts";

const OVERFLOW_CODE = "context_length_exceeded";

/** Where OpenAI has a code for the same thing, clients look for that. */
const CODES: Partial<Record<ErrorKind, string>> = {
  context_overflow: OVERFLOW_CODE,
  unauthenticated: "invalid_api_key",
  budget: "insufficient_quota",
  rate_limited: "rate_limit_exceeded",
};

const TYPES: Partial<Record<ErrorKind, string>> = {
  unauthenticated: "authentication_error",
  budget: "insufficient_quota",
  forbidden: "permission_error",
  rate_limited: "rate_limit_error",
};

export function errorBody(error: ProxyError): JsonObject {
  return openaiError(error, ["openai-chat", "openai-completions"], "messages");
}

/** An upstream of one of these `dialects` has its own body passed on. An overflow is blamed on `promptField`. */
export function openaiError(error: ProxyError, dialects: readonly Dialect[], promptField: string): JsonObject {
  const { upstream, param } = error.details;
  const overflow = error.kind === "context_overflow";
  const sameDialect = upstream && dialects.includes(upstream.dialect);
  const own = sameDialect && isObject(upstream.body.error) ? upstream.body : undefined;
  if (own && (!overflow || asObject(own.error).code === OVERFLOW_CODE)) return own;
  return {
    ...own,
    error: {
      ...asObject(own?.error),
      message: overflow ? `${overflowWording(error)} ${error.message}` : error.message,
      type: TYPES[error.kind] ?? (error.status < 500 ? "invalid_request_error" : "server_error"),
      param: param ?? (overflow ? promptField : null),
      code: CODES[error.kind] ?? error.kind,
    },
  };
}

/** OpenAI's sentences, by which agents know to compact. */
function overflowWording({ details: { tokens } }: ProxyError): string {
  const cause = tokens
    ? `This model's maximum context length is ${tokens.limit} tokens. However, your messages resulted in ${tokens.sent} tokens.`
    : "Your input exceeds the context window of this model.";
  return `${cause} Please reduce the length of the messages.`;
}
