/** The least that a Node proxy can do: pass the bytes on. */

import { Agent, createServer, request } from "node:http";
import { UPSTREAM_PORT } from "./routes.ts";

const agent = new Agent({ keepAlive: true });

createServer({ keepAliveTimeout: 600_000 }, (incoming, outgoing) => {
  const { method, url: path, headers } = incoming;
  const onward = request({ host: "127.0.0.1", port: UPSTREAM_PORT, method, path, headers, agent }, (reply) =>
    reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers)),
  );
  incoming.pipe(onward.on("error", () => outgoing.destroy()));
}).listen(Number(process.argv[2]), "127.0.0.1");
