import { asObject, asString, type ChatRequest, type JsonObject, ProxyError, toProxyError } from "../../chat/index.ts";
import {
  CONTENT_TYPES,
  openaiResponsesFront as front,
  inputItems,
  invalid,
  itemType,
  listedItem,
  required,
} from "../../dialects/index.ts";
import { type Exchange, serveChat } from "../../pipeline/index.ts";
import { ChatReply } from "../exchange/reply.ts";
import { replyHeaders, runExchange } from "../exchange/run.ts";
import { type Route, type Visit, withAndWithoutV1 } from "../http/route.ts";
import { KEPT_DAYS, outputOf, type Stored } from "../stored-responses.ts";

const USUAL_LIMIT = 20;
const MAX_LIMIT = 100;
const WHY_GONE = `Responses are kept for ${KEPT_DAYS} days, for the key that made them, unless store was false`;

export const RESPONSE_ROUTES: readonly Route[] = [
  route("POST", "/responses", (visit) => runExchange(visit, front.dialect, (exchange) => create(visit, exchange))),
  route("GET", "/responses/:id", retrieve),
  route("DELETE", "/responses/:id", remove),
  route("GET", "/responses/:id/input_items", listInput),
].flatMap(withAndWithoutV1);

function route(method: Route["method"], path: string, handle: Route["handle"]): Route {
  return { method, path, level: "client", front, handle };
}

async function create(visit: Visit, exchange: Exchange): Promise<void> {
  const { app, client, response } = visit;
  const { request, input } = await resolve(visit, front.decode(await visit.body()));
  const keep = (body: JsonObject): Promise<void> => app.responses.save(client.id, { input, response: body });
  const reply = new ChatReply(response, front, exchange, request, request.wire.store === false ? undefined : keep);
  try {
    await serveChat(exchange, request, reply);
  } catch (thrown) {
    const error = toProxyError(thrown);
    // Codex takes any 400 for a malformed request. It knows an overflow only from a `response.failed` event.
    const asEvent = error.kind === "context_overflow" && request.stream && exchange.record.agent === "codex";
    if (asEvent && !response.headersSent) {
      response.writeHead(200, { "content-type": CONTENT_TYPES.sse, ...replyHeaders(exchange) });
    }
    reply.fail(error);
    throw error;
  }
}

/** Puts what the request refers to in its place, since any model may serve it. `input` is the request's own share. */
async function resolve(visit: Visit, sent: ChatRequest): Promise<{ request: ChatRequest; input: JsonObject[] }> {
  const items = inputItems(sent.wire).map(asObject);
  const previous = asString(sent.wire.previous_response_id);
  if (!previous && !items.some(isReference)) return { request: sent, input: items };
  const turns = previous ? await visit.app.responses.chain(visit.client.id, previous) : [];
  if (!turns) {
    const problem = `names a response that was not found, or that follows one. ${WHY_GONE}. Send the whole input again`;
    throw invalid("previous_response_id", problem);
  }
  const input: JsonObject[] = [];
  for (const [index, item] of items.entries())
    input.push(isReference(item) ? await referent(visit, item, index) : item);
  return { request: front.decode({ ...sent.wire, input: [...turns.flatMap(itemsOf), ...input] }), input };
}

function isReference(item: JsonObject): boolean {
  return itemType(item) === "item_reference";
}

async function referent({ app, client }: Visit, reference: JsonObject, index: number): Promise<JsonObject> {
  const name = `input[${index}].id`;
  const item = await app.responses.item(client.id, required("string", reference.id, name));
  if (!item) throw invalid(name, `names an output item that was not found. ${WHY_GONE}. Send the item itself`);
  return item;
}

function itemsOf(turn: Stored): JsonObject[] {
  return [...turn.input, ...outputOf(turn)];
}

async function retrieve({ app, client, params: { id = "" }, query }: Visit): Promise<object> {
  if (query.get("stream") === "true") throw invalid("stream", "is for background responses, which are not supported");
  const stored = await app.responses.get(client.id, id);
  if (!stored) throw notFound(id);
  return stored.response;
}

async function remove({ app, client, params: { id = "" } }: Visit): Promise<object> {
  if (!(await app.responses.delete(client.id, id))) throw notFound(id);
  return { id, object: "response", deleted: true };
}

/** All that the model was given, earlier turns included. */
async function listInput({ app, client, params: { id = "" }, query }: Visit): Promise<object> {
  const turns = await app.responses.chain(client.id, id);
  if (!turns) throw notFound(id);
  const items = turns.flatMap((turn) => {
    const given = turn === turns.at(-1) ? turn.input : itemsOf(turn);
    return given.map((item, index) => listedItem(item, `${String(turn.response.id).replace("resp", "item")}${index}`));
  });
  return pageOf(items, query);
}

function pageOf(items: readonly JsonObject[], query: URLSearchParams): object {
  const [order, after] = [query.get("order") ?? "desc", query.get("after")];
  const limit = Number(query.get("limit") ?? USUAL_LIMIT);
  if (order !== "asc" && order !== "desc") throw invalid("order", "must be asc or desc");
  if (!Number.isInteger(limit) || limit < 1 || limit > MAX_LIMIT) throw invalid("limit", `must be 1 to ${MAX_LIMIT}`);
  const ordered = order === "asc" ? items : items.toReversed();
  const start = after ? ordered.findLastIndex((item) => item.id === after) + 1 : 0;
  if (after && start === 0) throw invalid("after", "must be the id of an item in this list");
  const data = ordered.slice(start, start + limit);
  const ends = { first_id: data[0]?.id ?? null, last_id: data.at(-1)?.id ?? null };
  return { object: "list", data, ...ends, has_more: start + limit < ordered.length };
}

function notFound(id: string): ProxyError {
  return new ProxyError("not_found", `There is no response ${id.slice(0, 100)}. ${WHY_GONE}.`);
}
