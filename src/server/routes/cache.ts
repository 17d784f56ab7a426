import type { Route } from "../http/route.ts";

export const CACHE_ROUTES: readonly Route[] = [
  { method: "GET", path: "/admin/cache", level: "admin", handle: ({ app }) => app.cache.stats() },
  {
    method: "DELETE",
    path: "/admin/cache",
    level: "admin",
    handle: ({ app }) => app.cache.clear().then(() => ({ cleared: true })),
  },
];
