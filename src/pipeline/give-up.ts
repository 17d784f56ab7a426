import { isFree } from "../budget/index.ts";
import { type ErrorKind, ProxyError } from "../chat/index.ts";
import type { Model } from "../endpoints/index.ts";

export interface Failure {
  readonly model: Model;
  readonly error: ProxyError;
}

/** Kinds that keep their own status when every attempt ended so. */
const SHARED_KINDS: readonly ErrorKind[] = ["rate_limited", "invalid_request", "unavailable"];

/** The one error that tells the client what to do about all these failures. */
export function giveUp(failures: readonly Failure[]): ProxyError {
  const overflow = failures.findLast(({ error }) => error.kind === "context_overflow");
  const largest = Math.max(...failures.filter(({ error }) => error.kind !== "budget").map(windowOf));
  if (overflow && windowOf(overflow) === largest) return overflow.error;

  const paid = failures.filter(({ model }) => !isFree(model));
  const refusal = paid.at(-1)?.error;
  if (refusal && paid.every(({ error }) => error.kind === "budget")) {
    const free = failures.filter(({ model }) => isFree(model));
    return new ProxyError(
      "budget",
      free.length > 0 ? `${refusal.message} Also tried: ${named(free)}` : refusal.message,
    );
  }

  const kind = SHARED_KINDS.find((each) => failures.every(({ error }) => error.kind === each));
  const waits = failures.flatMap(({ error }) => error.details.retryAfterMs ?? []);
  const oneModel = new Set(failures.map(({ model }) => model)).size === 1;
  return new ProxyError(kind ?? "upstream", `Every candidate failed. ${named(failures)}`, {
    retryAfterMs: waits.length > 0 ? Math.min(...waits) : undefined,
    upstream: kind && oneModel ? failures.at(-1)?.error.details.upstream : undefined,
  });
}

function windowOf({ model }: Failure): number {
  return model.contextWindow;
}

function named(failures: readonly Failure[]): string {
  const counts = new Map<string, number>();
  for (const { model, error } of failures) {
    const line = `${model.ref}: ${error.message.replace(/\.$/, "")}`;
    counts.set(line, (counts.get(line) ?? 0) + 1);
  }
  return `${[...counts].map(([line, count]) => (count > 1 ? `${line} (${count} times)` : line)).join("; ")}.`;
}
