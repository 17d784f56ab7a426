import { optional } from "../../dialects/index.ts";
import { readGrant } from "../access/index.ts";
import type { Route, Visit } from "../http/route.ts";

const ASKS_PER_MINUTE = 5;
const MAX_ASK_BYTES = 2000;

export const KEY_ROUTES: readonly Route[] = [
  { method: "POST", path: "/v1/connect", level: "open", handle: askToPair },
  {
    method: "GET",
    path: "/v1/connect/:id",
    level: "open",
    handle: ({ app, params }) => app.access.pairing.poll(params.id ?? ""),
  },
  {
    method: "GET",
    path: "/admin/keys",
    level: "admin",
    handle: async ({ app: { access } }) => ({
      keys: await access.keys.list(),
      pairing: await access.pairing.pending(),
    }),
  },
  {
    method: "POST",
    path: "/admin/keys",
    level: "admin",
    handle: async ({ app, body }) => app.access.keys.add(readGrant(await body())),
  },
  {
    method: "DELETE",
    path: "/admin/keys/:name",
    level: "admin",
    handle: ({ app, params: { name = "" } }) => app.access.keys.revoke(name).then(() => ({ revoked: name })),
  },
  {
    method: "POST",
    path: "/admin/pairing/:code/approve",
    level: "admin",
    handle: async ({ app, params, body }) => app.access.pairing.approve(params.code ?? "", await body()),
  },
  {
    method: "POST",
    path: "/admin/pairing/:code/deny",
    level: "admin",
    handle: ({ app, params: { code = "" } }) => app.access.pairing.deny(code).then(() => ({ denied: code })),
  },
];

async function askToPair({ app, request, body }: Visit): Promise<object> {
  const address = request.socket.remoteAddress ?? "unknown";
  await app.access.limits.take(`pairing ${address}`, ASKS_PER_MINUTE, "Wait for the owner to answer.");
  const name = optional("string", (await body(MAX_ASK_BYTES)).name, "name") ?? "app";
  const asked = await app.access.pairing.ask(name.trim().replace(/\s+/g, "-"), address);
  app.log.warn({ address }, `An app asks for a key. To allow it: deltaproxy keys approve ${asked.code}`);
  return asked;
}
