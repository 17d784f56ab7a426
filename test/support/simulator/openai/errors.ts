import { Refusal, type Service } from "../engine/service.ts";
import { bracketed, type Problem } from "../engine/validate.ts";

const STATUSES: Readonly<Record<number, readonly [message: string, type: string, code?: string]>> = {
  400: ["Invalid request.", "invalid_request_error"],
  401: ["Incorrect API key provided.", "invalid_request_error", "invalid_api_key"],
  402: ["Insufficient Balance", "invalid_request_error"],
  403: ["Country, region, or territory not supported", "request_forbidden", "unsupported_country_region_territory"],
  404: ["Invalid URL", "invalid_request_error"],
  413: ["Request too large.", "invalid_request_error"],
  429: ["Rate limit reached for requests. Please try again later.", "requests", "rate_limit_exceeded"],
  503: ["The engine is currently overloaded, please try again later.", "server_error"],
};

export const SERVER_ERROR = "The server had an error while processing your request. Sorry about that!";

export function invalid(message: string, param?: string, code?: string): Refusal {
  return new Refusal(400, message, { param, code });
}

export const refusals: Service["refusals"] = {
  badKey(key) {
    if (!key) return new Refusal(401, "You didn't provide an API key.");
    const masked = `${key.slice(0, 3)}${"*".repeat(8)}${key.slice(-4)}`;
    return new Refusal(401, `Incorrect API key provided: ${masked}.`, { code: "invalid_api_key" });
  },
  badJson: () => invalid("We could not parse the JSON body of your request."),
  overflow: (tokens, window) =>
    invalid(
      `This model's maximum context length is ${window} tokens. However, your messages resulted in ${tokens} tokens. Please reduce the length of the messages.`,
      "messages",
      "context_length_exceeded",
    ),
  noCredit: () =>
    new Refusal(429, "You exceeded your current quota, please check your plan and billing details.", {
      type: "insufficient_quota",
      code: "insufficient_quota",
    }),
  status(status) {
    const [message, type, code] = STATUSES[status] ?? [SERVER_ERROR, "server_error"];
    return new Refusal(status, message, { type, code });
  },
};

export function errorBody({ message, fields }: Refusal): unknown {
  const { type = "invalid_request_error", param = null, code = null } = fields;
  return { error: { message, type, param, code } };
}

export function malformed({ kind, path, detail }: Problem): Refusal {
  const param = bracketed(path);
  if (kind === "unknown") return invalid(`Unknown parameter: '${param}'.`, param, "unknown_parameter");
  if (kind === "missing")
    return invalid(`Missing required parameter: '${param}'.`, param, "missing_required_parameter");
  return invalid(
    kind === "tag" ? `Invalid value: '${detail}'.` : `Invalid '${param}': ${detail}`,
    param,
    "invalid_value",
  );
}
