import { randomUUID } from "node:crypto";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { ProxyError, toProxyError } from "../../chat/index.ts";
import { type Front, ollamaFront, openaiChatFront } from "../../dialects/index.ts";
import { HeapShare } from "../../store/index.ts";
import { answerPreflight, checkOrigin } from "../access/index.ts";
import type { App } from "../app.ts";
import { ROUTES } from "../routes/index.ts";
import { sendError, sendJson, sendText } from "./respond.ts";
import { router, splitUrl } from "./router.ts";

const LIMITS = {
  headersTimeout: 10_000,
  requestTimeout: 60_000,
  connectionsCheckingInterval: 2000,
  // Longer than clients keep an idle connection, so that they never write to one that we are closing.
  keepAliveTimeout: 125_000,
};
/** A client reads our refusal only once it has stopped writing, so the rest of its upload is discarded for a moment. */
const LINGER_MS = 3000;
/** How long the end of a reply waits for a client that has stopped reading. */
const UNREAD_MS = 60_000;

const findRoute = router(ROUTES);

export function httpServer(app: App): Server {
  return createServer(LIMITS, (request, response) => void handle(app, request, response));
}

async function handle(app: App, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const id = randomUUID().replaceAll("-", "");
  response.setHeader("x-request-id", id);
  const share = new HeapShare();
  let front: Front = openaiChatFront;
  try {
    const { path, search, key } = splitUrl(request.url ?? "/");
    const match = findRoute(request.method ?? "GET", path);
    front = match?.route.front ?? (path.startsWith("/api/") ? ollamaFront : front);
    if (path !== "/health") checkOrigin(request, response, app.config.server.cors_origins);
    if (request.method === "OPTIONS") return answerPreflight(request, response);
    // Codex tries a WebSocket first, and falls back at once only on this status.
    if (request.headers.upgrade?.toLowerCase() === "websocket") return sendText(response, 426, "Use plain HTTP.\n");
    if (!match) throw noRoute(request.method, path);

    const { route, params } = match;
    const { client, providerKey } = await app.access.admit(request, route.level, app.config, key);
    const body = (maxBytes?: number) => app.bodies.read(request, client.id, share, maxBytes);
    const query = new URLSearchParams(search);
    const result = await route.handle({ app, id, request, response, client, providerKey, params, query, body });
    if (result) sendJson(response, 200, result);
  } catch (thrown) {
    const error = toProxyError(thrown);
    if (error.kind === "internal") app.log.error({ request_id: id, err: error.cause }, "unexpected fault");
    sendError(response, front, error);
  } finally {
    share.release();
    if (!request.complete) discardUpload(request);
    if (response.writableEnded && !response.writableFinished) response.setTimeout(UNREAD_MS);
  }
}

function noRoute(method: string | undefined, path: string): ProxyError {
  const other = ["GET", "POST"].find((each) => findRoute(each, path));
  const cure = other ? `Use ${other}.` : "Chat requests go to POST /v1/chat/completions, /v1/messages or /api/chat.";
  return new ProxyError("not_found", `There is no route ${method} ${path.slice(0, 200)}. ${cure}`);
}

function discardUpload(request: IncomingMessage): void {
  const timer = setTimeout(() => request.complete || request.socket.destroy(), LINGER_MS).unref();
  request.once("end", () => clearTimeout(timer)).resume();
}
