import { ProxyError } from "../../chat/index.ts";
import type { Route } from "./route.ts";

export interface Match {
  readonly route: Route;
  readonly params: Readonly<Record<string, string>>;
}

/** Finds a request's route. `undefined` means that there is none. */
export function router(routes: readonly Route[]): (method: string, path: string) => Match | undefined {
  const fixed = new Map(routes.map((route) => [`${route.method} ${route.path}`, { route, params: {} }]));
  const patterns = routes
    .filter(({ path }) => /[:*]/.test(path))
    .map((route) => {
      const source = route.path.replace(/:(\w+)/g, "(?<$1>[^/]+)").replace(/\*(\w+)/, "(?<$1>.+)");
      return { route, pattern: new RegExp(`^${route.method} ${source}$`) };
    });
  return (method, path) => {
    const line = `${method === "HEAD" ? "GET" : method} ${path}`;
    const known = fixed.get(line);
    if (known) return known;
    for (const { route, pattern } of patterns) {
      const groups = pattern.exec(line)?.groups;
      if (groups) {
        return { route, params: Object.fromEntries(Object.entries(groups).map(([name, raw]) => [name, decode(raw)])) };
      }
    }
    return undefined;
  };
}

/** Splits a request's URL, and forgives a trailing slash and a base URL that already ended in `/v1`. */
export function splitUrl(url: string): { path: string; search: string; key?: string } {
  const mark = url.indexOf("?");
  const [whole, search] = mark < 0 ? [url, ""] : [url.slice(0, mark), url.slice(mark)];
  const [, key, rest = whole] = /^\/k\/([^/]+)(.*)$/.exec(whole) ?? [];
  const path = rest.replace(/^\/v1(?=\/(v1|api)\/)/, "").replace(/\/$/, "") || "/";
  return { path, search, key: key && decode(key) };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new ProxyError("invalid_request", "The URL holds a malformed % escape.");
  }
}
