import { setTimeout as sleep } from "node:timers/promises";
import { type ErrorKind, type ProxyError, toProxyError } from "../chat/index.ts";
import type { Model } from "../endpoints/index.ts";
import type { Exchange } from "./exchange.ts";
import { type Failure, giveUp } from "./give-up.ts";

const FIRST_BACK_OFF_MS = 200;
/** The client is better placed to wait longer than this. */
const LONGEST_WAIT_MS = 5000;
const PASSING_FAULTS: readonly ErrorKind[] = ["upstream", "unreachable", "bad_output", "rate_limited"];
const KEY_FAULTS: readonly ErrorKind[] = ["bad_key", "no_credit", "rate_limited"];

/**
 * Tries each option until one serves: first every option once, then further rounds of those whose fault may pass.
 * Once a model is committed to (`record.model`), its failure is the request's.
 */
export async function withFallback<Option extends { readonly model: Model }, Result>(
  exchange: Exchange,
  options: readonly Option[],
  attempt: (option: Option, canSpill: boolean) => Promise<Result>,
): Promise<Result> {
  const failures: Failure[] = [];
  let queue = [...options];
  for (let round = 0; ; round++) {
    const again = new Map<Option, ProxyError>();
    for (let option = queue.shift(); option; option = queue.shift()) {
      const { model } = option;
      const began = performance.now();
      try {
        const result = await attempt(option, queue.length > 0);
        exchange.record.attempts.push({ model: model.ref, outcome: "ok", ms: performance.now() - began });
        return result;
      } catch (thrown) {
        const error = noteFailure(exchange, model, thrown, began);
        if (isFinal(exchange, error)) throw error;
        failures.push({ model, error });
        if (error.kind === "context_overflow") queue = queue.filter(hasLargerWindow(model, error));
        if (hasSpareKey(exchange, failures)) queue.unshift(option);
        else if (mayPass(error)) again.set(option, error);
      }
    }
    if (again.size === 0 || round >= exchange.services.config.routing.retries) throw giveUp(failures);
    await backOff(round, [...again.values()], exchange.signal);
    queue = [...again.keys()];
  }
}

function noteFailure({ record, services }: Exchange, model: Model, thrown: unknown, began: number): ProxyError {
  const error = toProxyError(thrown);
  record.attempts.push({ model: model.ref, outcome: error.kind, error: error.message, ms: performance.now() - began });
  // The message stays out of the log, since an upstream may quote the prompt in it.
  const fields = { request_id: record.id, model: model.ref, kind: error.kind, status: error.details.upstream?.status };
  if (error.kind !== "cancelled") services.log.warn(fields, "attempt failed");
  return error;
}

/** A refusal in the client's own dialect is the client's to read. After a translation, another model may do better. */
function isFinal({ record, signal }: Exchange, error: ProxyError): boolean {
  if (signal.aborted || record.model !== undefined) return true;
  return error.kind === "invalid_request" && error.details.upstream?.dialect === record.api;
}

function hasLargerWindow(model: Model, error: ProxyError): (option: { readonly model: Model }) => boolean {
  const tooSmall = Math.min(model.contextWindow, error.details.tokens?.limit ?? model.contextWindow);
  return (option) => option.model.contextWindow > tooSmall;
}

function hasSpareKey({ services }: Exchange, failures: readonly Failure[]): boolean {
  const last = failures.at(-1);
  if (!last || !KEY_FAULTS.includes(last.error.kind) || services.fleet.standing(last.model).obstacle) return false;
  return failures.filter(({ model }) => model === last.model).length < last.model.endpoint.keyCount;
}

function mayPass(error: ProxyError): boolean {
  return PASSING_FAULTS.includes(error.kind) && (error.details.retryAfterMs ?? 0) <= LONGEST_WAIT_MS;
}

async function backOff(round: number, errors: readonly ProxyError[], signal: AbortSignal): Promise<void> {
  const asked = Math.min(...errors.map((error) => error.details.retryAfterMs ?? 0));
  const jittered = Math.min(FIRST_BACK_OFF_MS * 2 ** round, LONGEST_WAIT_MS) * (0.5 + Math.random() / 2);
  await sleep(asked + jittered, undefined, { signal }).catch(() => signal.throwIfAborted());
}
