import {
  asArray,
  asNumber,
  asObject,
  asString,
  type Dialect,
  type ErrorDetails,
  type ErrorKind,
  isObject,
  type Json,
  type JsonObject,
  ProxyError,
} from "../../chat/index.ts";

const MAX_MESSAGE_LENGTH = 600;

/** Providers disagree on statuses (Anthropic reports spent credit as 400, Ollama a bad tool call as 500), so wording decides first. */
const WORDINGS: readonly (readonly [ErrorKind, RegExp])[] = [
  [
    "no_credit",
    /credit balance|insufficient[_ ](quota|balance|credits?|funds)|billing_error|billing_hard_limit|spend(ing)? (cap|limit)|specified api usage limits/i,
  ],
  ["rate_limited", /rate[_ ]?limit|resource_exhausted|too many requests|tokens per (min|day)/i],
  [
    "context_overflow",
    /prompt is too long|context[_ ](length|window|size|limit)|input token count.{0,40}exceeds|maximum prompt length|input is too long|reduce the length of the messages/i,
  ],
  ["bad_key", /authentication_error|invalid[_ ](x-)?api[_ -]key|api[_ ]key[_ ](not valid|invalid|expired)/i],
  [
    "bad_output",
    /error parsing tool call|(failed|unable) to parse.{0,30}(tool|function)|tool_use_failed|xml syntax error/i,
  ],
  ["model_missing", /model_not_found|model.{0,120}(not found|does not exist|decommissioned)/i],
];

const STATUSES: Readonly<Record<number, ErrorKind>> = {
  401: "bad_key",
  402: "no_credit",
  404: "model_missing",
  408: "timeout",
  413: "context_overflow",
  429: "rate_limited",
  504: "timeout",
};

/**
 * Reads an upstream's error, in any dialect. `status` is 200 for one that came inside a reply.
 * `body` is the parsed JSON, or the text when it was none.
 */
export function upstreamFailure(dialect: Dialect, status: number, body: Json, retryAfterMs?: number): ProxyError {
  // Gemini wraps a stream's error in an array.
  const outer = asObject(asArray(body)[0] ?? body);
  const error = isObject(outer.error) ? outer.error : outer;
  const text = asString(error.message) ?? asString(outer.error) ?? asString(outer.detail) ?? asString(body);
  const message = (text ?? JSON.stringify(body)).trim().slice(0, MAX_MESSAGE_LENGTH) || "no reason given";
  const kind = kindOf(status === 200 ? statusInside(error) : status, [error.type, error.code, error.status, message]);
  return new ProxyError(kind, status === 200 ? message : `HTTP ${status}: ${message}`, {
    retryAfterMs,
    tokens: kind === "context_overflow" ? overflowSizes(message) : undefined,
    upstream: isObject(body) ? { dialect, status, body } : undefined,
  });
}

function statusInside(error: JsonObject): number {
  return asNumber(error.code) ?? (error.type === "invalid_request_error" ? 400 : 500);
}

function kindOf(status: number, clues: readonly (Json | undefined)[]): ErrorKind {
  const wording = clues.filter((clue) => typeof clue === "string").join(" ");
  const worded = WORDINGS.find(([, pattern]) => pattern.test(wording))?.[0];
  if (status === 429 && worded !== "no_credit") return "rate_limited";
  // A 403 is about one model or one region as often as about the key, so it does not set the key aside.
  const refusedRequest = status >= 400 && status < 500 && status !== 403;
  return worded ?? STATUSES[status] ?? (refusedRequest ? "invalid_request" : "upstream");
}

/** Every provider's overflow message that has sizes names the limit and a larger total. */
function overflowSizes(message: string): ErrorDetails["tokens"] {
  const [first, second] = (message.replaceAll(",", "").match(/\b\d{3,}\b/g) ?? []).map(Number);
  if (first === undefined || second === undefined) return undefined;
  return { sent: Math.max(first, second), limit: Math.min(first, second) };
}
