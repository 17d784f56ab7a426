import { createRequire } from "node:module";
import type * as undici from "undici";
import { unescaped } from "../settings/address.ts";

const require = createRequire(import.meta.url);

/** Long enough to spare an agent a TLS handshake between turns. A server's own `Keep-Alive` hint overrides it. */
const KEEP_ALIVE_MS = 30_000;

/** A pool of connections to one origin, direct or through an outbound proxy. */
export function openDispatcher(origin: string, connectMs: number, proxy?: string): undici.Dispatcher {
  const options = { keepAliveTimeout: KEEP_ALIVE_MS, connect: { timeout: connectMs } };
  if (!proxy) {
    // The pool alone loads in a quarter of the time, and half the memory, of the whole package.
    const Pool: typeof undici.Pool = require("undici/lib/dispatcher/pool.js");
    return new Pool(origin, options);
  }
  const { ProxyAgent, Socks5ProxyAgent }: typeof undici = require("undici");
  const { protocol, host, username, password } = new URL(proxy);
  const login = { username: unescaped(username), password: unescaped(password) };
  if (protocol.startsWith("socks")) return new Socks5ProxyAgent(`socks5://${host}`, login);
  const auth = username ? Buffer.from(`${login.username}:${login.password}`).toString("base64") : undefined;
  // Many proxies allow CONNECT only to port 443, so plain HTTP is forwarded instead.
  return new ProxyAgent({ ...options, uri: `${protocol}//${host}`, auth, proxyTunnel: false });
}
