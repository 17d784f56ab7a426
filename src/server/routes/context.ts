import type { Route } from "../route.ts";

export const CONTEXT_ROUTES: readonly Route[] = [
  {
    method: "POST",
    path: "/v1/context/delta",
    level: "keyed",
    handle: async ({ app, client, body }) => app.projects.push(await body(), client.projects),
  },
  { method: "GET", path: "/v1/context/stats", level: "client", handle: ({ app }) => app.context.stats() },
];
