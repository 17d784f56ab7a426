import { ProxyError } from "../chat/index.ts";
import type { Exchange } from "./exchange.ts";

/** Runs a side call that must not hold the request up. Running out of our own time is no fault of the endpoint's. */
export async function withinTime<Result>(
  exchange: Exchange,
  ms: number,
  run: (exchange: Exchange) => Promise<Result>,
): Promise<Result> {
  exchange.signal.throwIfAborted();
  const controller = new AbortController();
  const follow = (): void => controller.abort(exchange.signal.reason);
  const timer = setTimeout(() => controller.abort(new ProxyError("cancelled", `no answer within ${ms} ms`)), ms);
  exchange.signal.addEventListener("abort", follow);
  try {
    return await run({ ...exchange, signal: controller.signal });
  } finally {
    clearTimeout(timer);
    exchange.signal.removeEventListener("abort", follow);
  }
}
