import type { IncomingMessage, ServerResponse } from "node:http";
import { ProxyError } from "../../chat/index.ts";

const LOOPBACK_ADDRESS = /^(::1$|(::ffff:)?127\.)/;
const LOOPBACK_HOST = /^(localhost|127(\.\d{1,3}){3}|0\.0\.0\.0|\[::1?\])(:\d+)?$/i;
const FORWARDING_HEADERS = ["forwarded", "x-forwarded-for", "x-real-ip"];

/** A reverse proxy on this machine connects from loopback too, but says whom it speaks for. */
export function isFromThisMachine({ socket, headers }: IncomingMessage): boolean {
  return LOOPBACK_ADDRESS.test(socket.remoteAddress ?? "") && !FORWARDING_HEADERS.some((name) => name in headers);
}

/** A web page can point its own name at 127.0.0.1, but cannot hide that name. */
export function hasOwnHost({ headers: { host } }: IncomingMessage): boolean {
  return host === undefined || LOOPBACK_HOST.test(host);
}

/** Lets a listed web origin in, and refuses any other: every page that the user opens can reach localhost. */
export function checkOrigin(request: IncomingMessage, response: ServerResponse, listed: readonly string[]): void {
  const { origin, host } = request.headers;
  if (origin === undefined || (origin === `http://${host}` && hasOwnHost(request))) return;
  if (!listed.some((each) => each === "*" || each.replace(/\/$/, "") === origin)) {
    throw new ProxyError("forbidden", `The origin ${origin} may not call this proxy. Add it to server.cors_origins.`);
  }
  response.setHeader("access-control-allow-origin", origin);
  response.setHeader("access-control-expose-headers", "*");
  response.setHeader("vary", "origin");
}

export function answerPreflight(request: IncomingMessage, response: ServerResponse): void {
  response.writeHead(204, {
    "access-control-allow-methods": "GET, POST, PUT, DELETE",
    "access-control-allow-headers": request.headers["access-control-request-headers"] ?? "*",
    "access-control-max-age": "600",
  });
  response.end();
}
