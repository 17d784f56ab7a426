import type { Dispatcher } from "undici";
import type { Address } from "../settings/address.ts";
import type { Settings } from "../settings/resolve.ts";
import type { Incoming } from "../types.ts";
import { authorisation, basicAuth, redact } from "./credentials.ts";
import { openDispatcher } from "./dispatcher.ts";
import { HttpExchange } from "./http-exchange.ts";
import { serialise } from "./serialise.ts";
import type { Call, Exchange, Transport } from "./types.ts";

/** The caller's deadlines come through the signal. undici's own, 300 s unless set, must never strike first. */
const BACKSTOP_MS = 5000;

/** Calls one endpoint over a pool of connections, which opens at the first call. */
export class HttpTransport implements Transport {
  readonly #settings: Settings;
  readonly #address: Address;
  readonly #headers: Readonly<Record<string, string>>;
  #root: string;
  #otherRoot?: string;
  #dispatcher?: Dispatcher;

  constructor(settings: Settings, address: Address) {
    this.#settings = settings;
    this.#address = address;
    this.#root = address.root;
    this.#otherRoot = address.otherRoot;
    const written = Object.entries(settings.written.headers).map(([name, value]) => [name.toLowerCase(), value.trim()]);
    this.#headers = {
      ...(address.login && { authorization: basicAuth(address.login) }),
      ...Object.fromEntries(written),
    };
  }

  send(call: Call, key: string | undefined): Exchange {
    const otherRoot = this.#otherRoot;
    let exchange = this.#sendUnder(this.#root, call, key);
    if (otherRoot === undefined) return exchange;
    const findRoot = async (first: Incoming): Promise<Incoming> => {
      if (first.status < 300) this.#otherRoot = undefined;
      if (first.status !== 404) return first;
      exchange.cancel();
      exchange = this.#sendUnder(otherRoot, call, key);
      const second = await exchange.reply;
      if (second.status < 300) [this.#root, this.#otherRoot] = [otherRoot, undefined];
      return second;
    };
    return { reply: exchange.reply.then(findRoot), cancel: () => exchange.cancel() };
  }

  drain(): void {
    // It rejects only when the pool is already gone.
    this.#dispatcher?.close().catch(() => {});
    this.#dispatcher = undefined;
  }

  async destroy(): Promise<void> {
    const dispatcher = this.#dispatcher;
    this.#dispatcher = undefined;
    await dispatcher?.destroy();
  }

  #sendUnder(root: string, call: Call, key: string | undefined): Exchange {
    const { endpoint, written } = this.#settings;
    const { origin, query } = this.#address;
    const { connectMs, totalMs } = endpoint.timeouts;
    this.#dispatcher ??= openDispatcher(origin, connectMs, written.proxy);
    const path = root + call.path;
    return new HttpExchange(endpoint, call.signal, (text) => redact(text, this.#settings, key)).start(
      this.#dispatcher,
      {
        origin,
        path: query ? `${path}${path.includes("?") ? "&" : "?"}${query}` : path,
        method: call.body ? "POST" : "GET",
        headers: this.#headersFor(call, key),
        body: call.body && serialise(call.body),
        headersTimeout: totalMs + BACKSTOP_MS,
        bodyTimeout: totalMs + BACKSTOP_MS,
      },
    );
  }

  #headersFor(call: Call, key: string | undefined): Record<string, string> {
    const headers: Record<string, string> = {
      "user-agent": "deltaproxy",
      "accept-encoding": "identity",
      ...(call.body && { "content-type": "application/json" }),
      ...call.headers,
      ...this.#headers,
    };
    // This one is a list, so the configured flags add to the client's.
    const betas = call.headers?.["anthropic-beta"];
    if (betas && betas !== headers["anthropic-beta"]) headers["anthropic-beta"] += `,${betas}`;
    if (key) {
      const [name, value] = authorisation(this.#settings, key);
      headers[name] = value;
    }
    return headers;
  }
}
