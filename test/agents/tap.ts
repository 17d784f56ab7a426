import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, request } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const PUSH_WAIT_MS = 10_000;

/** One request of a client and the proxy's reply, as they crossed the wire. */
export interface Passage {
  readonly route: string;
  readonly headers: IncomingHttpHeaders;
  body: string;
  status?: number;
  replyHeaders?: IncomingHttpHeaders;
  reply: string;
}

/** A relay in front of the proxy that keeps what passes, since an agent shows neither statuses nor headers. */
export async function startTap(proxyUrl: string) {
  const passages: Passage[] = [];
  const server = createServer((incoming, outgoing) => {
    const { method, url: path, headers } = incoming;
    const passage: Passage = { route: `${method} ${path}`, headers, body: "", reply: "" };
    passages.push(passage);
    const onward = request(proxyUrl, { method, path, headers }, (reply) => {
      passage.status = reply.statusCode;
      passage.replyHeaders = reply.headers;
      outgoing.writeHead(reply.statusCode ?? 502, reply.headers);
      reply.on("data", (data) => (passage.reply += data)).pipe(outgoing);
    });
    onward.on("error", () => outgoing.destroy());
    incoming.on("data", (data) => (passage.body += data)).pipe(onward);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    passages,
    /** Waits until a watcher has sent this text to the proxy. */
    async pushed(text: string) {
      const isPush = ({ route, body, status }: Passage) =>
        route.includes("/context/") && status === 200 && body.includes(text);
      const end = Date.now() + PUSH_WAIT_MS;
      while (!passages.some(isPush) && Date.now() < end) await sleep(20);
    },
    close: () => server.close().closeAllConnections(),
  };
}
