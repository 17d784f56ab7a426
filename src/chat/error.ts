import type { JsonObject } from "./json.ts";
import type { Dialect } from "./request.ts";

const STATUS = {
  // The request is at fault.
  invalid_request: 400,
  context_overflow: 400,
  unauthenticated: 401,
  budget: 402,
  forbidden: 403,
  not_found: 404,
  timeout_reading: 408,
  conflict: 409,
  too_large: 413,
  cancelled: 499,
  not_supported: 501,
  // Either side may say these.
  rate_limited: 429,
  unavailable: 503,
  // An upstream is at fault.
  /** No connection could be made, so nothing was billed. */
  unreachable: 502,
  timeout: 502,
  upstream: 502,
  bad_key: 502,
  no_credit: 502,
  model_missing: 502,
  /** The server is well, but the model wrote something unusable. */
  bad_output: 502,
  // We are.
  internal: 500,
} as const;

export type ErrorKind = keyof typeof STATUS;

export interface ErrorDetails {
  readonly retryAfterMs?: number;
  /** The request field at fault. */
  readonly param?: string;
  /** For `context_overflow`: the sizes, where known. */
  readonly tokens?: { readonly sent: number; readonly limit: number };
  /** The upstream's own answer, which a client of the same dialect gets unchanged. */
  readonly upstream?: { readonly dialect: Dialect; readonly status: number; readonly body: JsonObject };
  readonly cause?: unknown;
}

/** Every failure that we expect. The message names the thing, the cause and the next step. */
export class ProxyError extends Error {
  readonly kind: ErrorKind;
  readonly details: ErrorDetails;

  constructor(kind: ErrorKind, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.name = "ProxyError";
    this.kind = kind;
    this.details = details;
  }

  get status(): number {
    return STATUS[this.kind];
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Anything that we did not expect is our own fault. */
export function toProxyError(error: unknown): ProxyError {
  if (error instanceof ProxyError) return error;
  return new ProxyError("internal", `deltaproxy failed: ${messageOf(error)}`, { cause: error });
}
