import type { Route } from "../route.ts";

export const STATUS_ROUTES: readonly Route[] = [
  { method: "GET", path: "/health", level: "open", handle: () => ({ status: "ok" }) },
  { method: "GET", path: "/v1/budget", level: "client", handle: ({ app, client }) => app.budget.status(client) },
];
