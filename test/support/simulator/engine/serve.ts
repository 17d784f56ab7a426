import type { IncomingMessage, ServerResponse } from "node:http";
import type { RecordedRequest } from "../prompt.ts";
import { isObject, parseJson } from "./json.ts";
import { type Exchange, perform, refuse } from "./perform.ts";
import { type Outcome, Refusal, type Routes, type Service } from "./service.ts";
import type { State } from "./state.ts";
import { render } from "./transcript.ts";
import { Wire } from "./wire.ts";

const UNREAD = render({ model: "", turns: [] }).prompt;

/** Takes one request from its first byte to its last. */
export async function serve(
  state: State,
  service: Service,
  incoming: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const request = describe(service, incoming, response);
  const exchange: Exchange = { state, service, request, wire: new Wire(response, request) };
  const text = await readBody(incoming);
  if (text === undefined) return;
  const body = request.method === "POST" ? parseJson(text) : {};
  if (isObject(body)) request.body = body;

  const call = match(service.calls, request);
  state.record(request, call !== undefined);
  if (call) countAsActive(state, request);
  try {
    const handle = call ?? match(service.lookups, request);
    if (!handle) throw service.refusals.status(404);
    if (state.keys.length > 0 && !state.keys.includes(request.key ?? "")) throw service.refusals.badKey(request.key);
    if (!isObject(body)) throw service.refusals.badJson();
    const outcome = await handle();
    if ("json" in outcome) exchange.wire.json(200, outcome.json);
    else await perform(exchange, outcome);
  } catch (error) {
    if (response.headersSent) throw error;
    refuse(exchange, error instanceof Refusal ? error : new Refusal(500, `The simulator failed: ${error}`));
  }
}

function describe(service: Service, incoming: IncomingMessage, response: ServerResponse): RecordedRequest {
  const { method = "GET", headers, url = "/" } = incoming;
  const [path = "/", search] = url.split("?");
  const query = new URLSearchParams(search);
  const closed = new Promise<void>((resolve) => response.once("close", resolve));
  const progress = { status: 0, aborted: false, chunksSent: 0, micros: 0, closed };
  return { method, path, query, headers, key: service.keyOf(headers, query), body: {}, prompt: UNREAD, ...progress };
}

/** `undefined` when the client left before it had sent everything. */
function readBody(incoming: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    incoming.on("data", (chunk) => chunks.push(chunk));
    incoming.on("end", () => resolve(Buffer.concat(chunks).toString()));
    incoming.on("error", () => resolve(undefined));
  });
}

function match(routes: Routes, request: RecordedRequest): (() => Outcome | Promise<Outcome>) | undefined {
  const asked = `${request.method} ${request.path}`;
  for (const [route, handle] of Object.entries(routes)) {
    const [start = "", end] = route.split("*");
    if (end === undefined ? asked === route : asked.startsWith(start) && asked.endsWith(end)) {
      return () => handle(request, decodeURIComponent(asked.slice(start.length, asked.length - (end ?? "").length)));
    }
  }
  return undefined;
}

function countAsActive(state: State, request: RecordedRequest): void {
  state.active += 1;
  state.peak = Math.max(state.peak, state.active);
  request.closed.then(() => {
    state.active -= 1;
  });
}
