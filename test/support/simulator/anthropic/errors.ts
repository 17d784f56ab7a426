import { Refusal, type Service } from "../engine/service.ts";
import { newId } from "../engine/signer.ts";
import type { Problem } from "../engine/validate.ts";

const STATUSES: Readonly<Record<number, readonly [type: string, message: string]>> = {
  400: ["invalid_request_error", "Invalid request"],
  401: ["authentication_error", "invalid x-api-key"],
  402: ["billing_error", "There is a problem with your billing or payment information."],
  403: ["permission_error", "Your API key does not have permission to use the specified resource."],
  404: ["not_found_error", "Not found"],
  413: ["request_too_large", "Request exceeds the maximum allowed number of bytes."],
  429: ["rate_limit_error", "This request would exceed the rate limit for your organization. Please try again later."],
  504: ["timeout_error", "Request timed out"],
  529: ["overloaded_error", "Overloaded"],
};

const usual = (status: number) => STATUSES[status] ?? ["api_error", "Internal server error"];

export const invalid = (message: string): Refusal => new Refusal(400, message);

export const refusals: Service["refusals"] = {
  badKey: (key) => new Refusal(401, key ? "invalid x-api-key" : "x-api-key header is required"),
  badJson: () => invalid("The request body is not valid JSON"),
  overflow: (tokens, window) => invalid(`prompt is too long: ${tokens} tokens > ${window} maximum`),
  noCredit: () =>
    invalid(
      "Your credit balance is too low to access the Anthropic API. Please go to Plans & Billing to upgrade or purchase credits.",
    ),
  status: (status) => new Refusal(status, usual(status)[1]),
};

export function errorBody({ status, message }: Refusal): unknown {
  return { type: "error", error: { type: usual(status)[0], message }, request_id: newId("req_") };
}

export function malformed({ kind, path, detail }: Problem): Refusal {
  const words = {
    unknown: "Extra inputs are not permitted",
    missing: "Field required",
    tag: `Input tag '${detail}' found using 'type' does not match any of the expected tags`,
    invalid: detail,
  };
  return invalid(`${path.join(".")}: ${words[kind]}`);
}
