import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Server } from "node:net";
import { onTestFinished, vi } from "vitest";
import { type ErrorKind, NO_LOG, ProxyError } from "../../src/chat/index.ts";
import { loadConfig } from "../../src/config/index.ts";
import { checkEndpoints, Fleet, type LeaseRequest, type Outcome } from "../../src/endpoints/index.ts";
import { SqliteStore } from "../../src/store/index.ts";

export const NEVER = new AbortController().signal;

export function configOf(config: object, env = {}) {
  return loadConfig({ config: { data_dir: "/unused", ...config }, env }, checkEndpoints).config;
}

/** A fleet that has not started, so it has contacted nothing. Without `endpoints` it discovers them. */
export function fleetOf(endpoints?: object, { env = {}, store = SqliteStore.open(":memory:"), log = NO_LOG } = {}) {
  const fleet = new Fleet({ config: configOf({ endpoints }, env), env, store, log });
  onTestFinished(() => fleet.close());
  const model = (name?: string) => {
    const found = fleet.models().find(({ id, ref }) => !name || id === name || ref === name);
    if (!found) throw new Error(`The fleet has no model ${name}.`);
    return found;
  };
  const lease = (request: Partial<LeaseRequest> = {}, name?: string) =>
    fleet.lease(model(name), { signal: NEVER, tokens: 10, canSpill: true, ...request });
  return {
    fleet,
    store,
    model,
    lease,
    status: () => fleet.status()[0],
    obstacle: (name?: string) => fleet.standing(model(name)).obstacle,
    send: async (path = "/chat/completions", signal = NEVER) => (await lease()).send({ path, body: {}, signal }),
    /** A whole call that ends with this outcome. Gives the id of its key. */
    async call(outcome: Outcome = {}, request: Partial<LeaseRequest> = {}, name?: string) {
      const held = await lease(request, name);
      await (await held.send({ path: "/chat/completions", body: {}, signal: NEVER })).json();
      held.release(outcome);
      return held.keyId;
    },
  };
}

export function failing(kind: ErrorKind, retryAfterMs?: number) {
  return { error: new ProxyError(kind, `failed with ${kind}`, { retryAfterMs }) };
}

/** An entry of `endpoints` with one model. */
export function endpointAt(url: string, more: object = {}) {
  return { protocol: "openai-chat", url, models: { m: {} }, ...more };
}

export async function listen(server: Server, port = 0) {
  await once(server.listen(port, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

type Seen = Pick<IncomingMessage, "method" | "url" | "headers"> & { body: string };

/** A server that records its requests. What `answer` returns is sent as JSON; a number is sent as the status. */
export async function serve(answer: (request: Seen, response: ServerResponse) => unknown = () => ({})) {
  const seen: Seen[] = [];
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const request = { method, url, headers, body: Buffer.concat(await incoming.toArray()).toString() };
    seen.push(request);
    const reply = answer(request, response);
    if (typeof reply === "number") response.writeHead(reply).end("{}");
    else if (reply !== undefined) response.end(JSON.stringify(reply));
  });
  const port = await listen(server);
  onTestFinished(() => server.closeAllConnections());
  const stop = async () => {
    server.close().closeAllConnections();
    await once(server, "close");
  };
  return { url: `http://127.0.0.1:${port}`, port, seen, server, stop, restart: () => listen(server, port) };
}

/** Stops the calendar, but not the timers. The result moves it on. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  return (ms: number) => vi.setSystemTime(Date.now() + ms);
}
