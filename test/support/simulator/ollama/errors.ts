import { Refusal, type Service } from "../engine/service.ts";
import type { Problem } from "../engine/validate.ts";

const STATUSES: Readonly<Record<number, string>> = {
  400: "invalid request",
  401: "unauthorized",
  404: "not found",
  429: "too many requests",
  503: "server busy, please try again.  maximum pending requests exceeded",
};

export const CRASH =
  "model runner has unexpectedly stopped, this may be due to resource limitations or an internal error";

export const refusals: Service["refusals"] = {
  badKey: () => refusals.status(401),
  badJson: () => new Refusal(400, "invalid character looking for beginning of value"),
  overflow: (tokens, window) =>
    new Refusal(
      400,
      `request (${tokens} tokens) exceeds the available context size (${window} tokens), try increasing it`,
    ),
  noCredit: () => new Refusal(429, "you have reached your weekly usage limit"),
  status: (status) => new Refusal(status, STATUSES[status] ?? CRASH),
};

export function malformed({ kind, path, detail }: Problem): Refusal {
  const field = path.filter((key) => typeof key === "string").join(".");
  if (kind === "missing") return new Refusal(400, `${field} is required`);
  return new Refusal(400, `json: cannot unmarshal into Go struct field ${field}: ${detail}`);
}
