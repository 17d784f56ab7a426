import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { ProxyError } from "../../chat/index.ts";
import type { Front } from "../../dialects/index.ts";

const MAX_HEADER_LENGTH = 1000;

export function sendText(
  response: ServerResponse,
  status: number,
  text: string,
  headers: OutgoingHttpHeaders = {},
): void {
  const length = Buffer.byteLength(text);
  response.writeHead(status, { "content-type": "text/plain; charset=utf-8", "content-length": length, ...headers });
  response.end(text);
}

export function sendJson(response: ServerResponse, status: number, body: object, headers?: OutgoingHttpHeaders): void {
  sendText(response, status, JSON.stringify(body), { "content-type": "application/json", ...headers });
}

export function sendError(response: ServerResponse, front: Front, error: ProxyError): void {
  if (response.headersSent) response.end();
  else sendJson(response, error.status, front.error(error), errorHeaders(error));
}

function errorHeaders({ kind, details }: ProxyError): OutgoingHttpHeaders {
  if (kind === "budget" || kind === "not_supported") return { "x-should-retry": "false" };
  if (kind === "unauthenticated") return { "www-authenticate": "Bearer" };
  const waitMs = details.retryAfterMs ?? (kind === "rate_limited" ? 1000 : undefined);
  return waitMs === undefined ? {} : { "retry-after": String(Math.max(1, Math.ceil(waitMs / 1000))) };
}

/** Model and tool names come from outside, and a header takes only printable ASCII. */
export function headerText(text: string): string {
  const escaped = (run: string): string => Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "%$&");
  return text.slice(0, MAX_HEADER_LENGTH).replace(/[^ -~]+/g, escaped);
}
