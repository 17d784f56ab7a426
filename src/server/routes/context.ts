import { ProxyError } from "../../chat/index.ts";
import type { ContextStats } from "../../context/index.ts";
import { isOwner } from "../access/index.ts";
import type { Route, Visit } from "../http/route.ts";

export const CONTEXT_ROUTES: readonly Route[] = [
  {
    method: "POST",
    path: "/v1/context/delta",
    level: "keyed",
    handle: async ({ app, client, body }) => app.projects.push(await body(), client.projects),
  },
  { method: "GET", path: "/v1/context/stats", level: "client", handle: stats },
  { method: "DELETE", path: "/admin/projects/:name", level: "admin", handle: forgetProject },
];

/** The recent breaks name the conversations of every key. */
function stats({ app, client }: Visit): ContextStats {
  const all = app.context.stats();
  return isOwner(client) ? all : { ...all, cache_breaks: { ...all.cache_breaks, recent: [] } };
}

async function forgetProject({ app, params: { name = "" } }: Visit): Promise<object> {
  if (await app.projects.remove(name)) return { removed: name };
  throw new ProxyError("not_found", `No watcher has sent a project named "${name.slice(0, 100)}".`);
}
