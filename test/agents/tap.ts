import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, request } from "node:http";
import type { AddressInfo } from "node:net";

/** One request of an agent and the proxy's reply, as they crossed the wire. */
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
    close: () => server.close().closeAllConnections(),
  };
}
