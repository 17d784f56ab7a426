import type { OutgoingHttpHeaders } from "node:http";
import { ProxyError, toProxyError } from "../../chat/index.ts";
import type { Exchange, RequestRecord } from "../../pipeline/index.ts";
import { headerText } from "../http/respond.ts";
import type { Visit } from "../http/route.ts";
import { agentOf, readOptions, readTrace } from "./request-headers.ts";

/** The pipeline's view of a visit. Its signal aborts when the client leaves. */
export function openExchange(visit: Visit, api: string, controller = new AbortController()): Exchange {
  const { app, id, client, providerKey, request, response } = visit;
  const { headers } = request;
  const { traceparent, traceId } = readTrace(headers);
  const leave = (): void => controller.abort(new ProxyError("cancelled", "The client left."));
  if (response.destroyed) leave();
  response.on("close", () => response.writableEnded || leave());
  const record: RequestRecord = {
    id,
    traceId,
    startedAt: Date.now(),
    clock: performance.now(),
    api,
    key: client.name,
    agent: agentOf(headers),
    attempts: [],
    outcome: "live",
    reasons: [],
    notes: [],
    savedTokens: 0,
    cache: "bypass",
    cost: 0,
  };
  const { tier, hints } = readOptions(headers, client);
  return { services: app, client, signal: controller.signal, record, headers, hints, tier, traceparent, providerKey };
}

/** Runs a request that calls a model: within the key's rate and the proxy's capacity, and in view of the console. */
export async function runExchange(
  visit: Visit,
  api: string,
  serve: (exchange: Exchange) => Promise<void>,
): Promise<void> {
  const { app, client, response } = visit;
  const controller = new AbortController();
  const exchange = openExchange(visit, api, controller);
  app.activity.begin(exchange.record, controller);
  try {
    if (client.rpm) await app.access.limits.takeForKey(client.name, client.rpm);
    await app.gate.enter(app.config.server, controller.signal);
    await serve(exchange).finally(() => app.gate.leave());
    app.activity.end(exchange.record);
  } catch (thrown) {
    const error = toProxyError(thrown);
    app.activity.end(exchange.record, error);
    if (!response.headersSent) {
      const headers = replyHeaders(exchange);
      for (const [name, value] of Object.entries(headers)) if (value !== undefined) response.setHeader(name, value);
    }
    throw error;
  }
}

/** What is known so far of how the request is served. */
export function replyHeaders({ record, services }: Exchange, attempts = record.attempts.length): OutgoingHttpHeaders {
  const warning = services.budget.warning();
  return {
    ...(record.model && { "x-proxy-model": headerText(record.model) }),
    ...(record.tier && { "x-proxy-tier": record.tier }),
    "x-proxy-attempts": attempts,
    "x-proxy-saved-tokens": record.savedTokens,
    "x-proxy-cache": record.cache,
    ...(record.reasons.length > 0 && { "x-proxy-reason": headerText(record.reasons.join("; ")) }),
    ...(record.notes.length > 0 && { "x-proxy-notes": headerText(record.notes.join("; ")) }),
    ...(warning && { "x-proxy-warning": headerText(warning) }),
  };
}
