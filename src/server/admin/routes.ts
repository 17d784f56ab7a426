import { ProxyError } from "../../chat/index.ts";
import { optional } from "../../dialects/index.ts";
import type { Route, Visit } from "../http/route.ts";
import { serveFeed } from "./feed.ts";
import { revertPriorities, saveUnsaved } from "./priorities.ts";
import { TOPICS } from "./topics.ts";

const admin = (method: Route["method"], path: string, handle: Route["handle"]): Route => ({
  method,
  path: `/admin/${path}`,
  level: "admin",
  handle,
});

export const ADMIN_ROUTES: readonly Route[] = [
  ...Object.entries(TOPICS).map(([name, { read }]) => admin("GET", name, ({ app }) => read(app))),
  admin("GET", "events", serveFeed),
  admin("POST", "requests/:id/cancel", cancelRequest),
  admin("POST", "endpoints/:name", changeEndpoint),
  admin("POST", "endpoints/:name/reset", resetEndpoint),
  admin("POST", "priorities/save", ({ app }) => saveUnsaved(app)),
  admin("POST", "priorities/revert", ({ app }) => ({ reverted: revertPriorities(app) })),
];

function cancelRequest({ app, params: { id = "" } }: Visit): object {
  if (app.activity.cancel(id)) return { cancelled: id };
  throw new ProxyError("not_found", `The request ${id.slice(0, 64)} is not in flight. It may have just ended.`);
}

async function changeEndpoint({ app, params: { name = "" }, body }: Visit): Promise<object> {
  const change = await body();
  const priority = optional("count", change.priority, "priority");
  const enabled = optional("boolean", change.enabled, "enabled");
  if (priority === undefined && enabled === undefined) {
    throw new ProxyError("invalid_request", 'There is nothing to change. Send "priority", "enabled" or both.');
  }
  if (priority !== undefined) app.fleet.setPriority(name, priority);
  if (enabled !== undefined) app.fleet.setEnabled(name, enabled);
  app.log.info({ endpoint: name, priority, enabled }, "endpoint changed");
  return { changed: name };
}

function resetEndpoint({ app, params: { name = "" } }: Visit): object {
  app.fleet.resetBreaker(name);
  app.log.info({ endpoint: name }, "breaker reset");
  return { reset: name };
}
