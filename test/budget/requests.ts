import type { AttemptResult, HoldRequest, Priceable, Purpose } from "../../src/budget/index.ts";
import { NO_USAGE, type Usage } from "../../src/chat/index.ts";

export const PAID: Priceable = { ref: "cloud/m", id: "m", endpoint: {}, local: false, price: { input: 2, output: 10 } };
export const LOCAL: Priceable = { ref: "box/small", id: "small", endpoint: {}, local: true };

/** What the usual request below costs when it is answered in full, and what is held for it. */
export const COST_USD = 0.012;
export const HELD_USD = 0.012216;

export function purpose(changes: Partial<Purpose> = {}): Purpose {
  return { requestId: "r1", kind: "chat", spender: { name: "owner" }, agent: "pi", reason: "asked for", ...changes };
}

export function request(changes: Partial<HoldRequest> = {}): HoldRequest {
  const tokens = { inputTokens: 1000, outputTokens: 1000, leastOutputTokens: 1000 };
  const { signal } = new AbortController();
  return { purpose: purpose(), model: PAID, ...tokens, spentOnRequest: 0, signal, ...changes };
}

export function result(usage: Partial<Usage> = {}, changes: Partial<AttemptResult> = {}): AttemptResult {
  const used = { ...NO_USAGE, input: 1000, output: 1000, ...usage };
  return { outcome: "ok", usage: used, estimated: false, totalMs: 100, ...changes };
}
