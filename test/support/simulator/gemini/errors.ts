import { Refusal, type Service } from "../engine/service.ts";
import { bracketed, type Problem } from "../engine/validate.ts";

const STATUSES: Readonly<Record<number, readonly [status: string, message: string]>> = {
  400: ["INVALID_ARGUMENT", "Request contains an invalid argument."],
  401: ["UNAUTHENTICATED", "Request had invalid authentication credentials."],
  403: ["PERMISSION_DENIED", "Method doesn't allow unregistered callers (callers without established identity)."],
  404: ["NOT_FOUND", "Requested entity was not found."],
  429: ["RESOURCE_EXHAUSTED", "Resource has been exhausted (e.g. check quota)."],
  503: ["UNAVAILABLE", "The model is overloaded. Please try again later."],
  504: ["DEADLINE_EXCEEDED", "Deadline expired before operation could complete."],
};

const usual = (status: number) => STATUSES[status] ?? ["INTERNAL", "An internal error has occurred. Please retry."];

export const invalid = (message: string): Refusal => new Refusal(400, message);

export const refusals: Service["refusals"] = {
  // A wrong key is a 400 here.
  badKey: (key) =>
    key
      ? new Refusal(400, "API key not valid. Please pass a valid API key.", {
          details: [{ "@type": "type.googleapis.com/google.rpc.ErrorInfo", reason: "API_KEY_INVALID" }],
        })
      : refusals.status(403),
  badJson: () => invalid("Invalid JSON payload received. Unexpected token."),
  overflow: (tokens, window) =>
    invalid(`The input token count (${tokens}) exceeds the maximum number of tokens allowed (${window}).`),
  noCredit: () => new Refusal(429, "You exceeded your current quota, please check your plan and billing details."),
  status: (status) => new Refusal(status, usual(status)[1]),
};

export function errorBody({ status, message, fields }: Refusal): unknown {
  return { error: { code: status, message, status: usual(status)[0], details: fields.details } };
}

export function malformed({ kind, path, detail }: Problem): Refusal {
  const where = (keys: Problem["path"]) => bracketed(keys).replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  if (kind === "missing") return invalid(`* GenerateContentRequest.${where(path)}: must be specified`);
  if (kind !== "unknown") return invalid(`Invalid value at '${where(path)}': ${detail}`);
  const place = path.length > 1 ? ` at '${where(path.slice(0, -1))}'` : "";
  return invalid(`Invalid JSON payload received. Unknown name "${String(path.at(-1))}"${place}: Cannot find field.`);
}
