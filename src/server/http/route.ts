import type { IncomingMessage, ServerResponse } from "node:http";
import type { JsonObject } from "../../chat/index.ts";
import type { Front } from "../../dialects/index.ts";
import type { Admitted, Level } from "../access/index.ts";
import type { App } from "../app.ts";

export interface Route {
  readonly method: "GET" | "POST" | "PUT" | "DELETE";
  /** `:name` takes one segment, and `*name` all that is left. */
  readonly path: string;
  readonly level: Level;
  /** The dialect of its errors. The default is OpenAI's. */
  readonly front?: Front;
  /** An object that it returns or resolves to is sent as JSON. A handler that answers by itself returns nothing. */
  handle(visit: Visit): unknown;
}

/** One admitted HTTP request. */
export interface Visit extends Admitted {
  readonly app: App;
  readonly id: string;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly params: Readonly<Record<string, string | undefined>>;
  readonly query: URLSearchParams;
  body(maxBytes?: number): Promise<JsonObject>;
}

/** The route at `/v1/…`, and again without the prefix, since clients disagree on whose part of the URL it is. */
export function withAndWithoutV1(route: Route): Route[] {
  return [{ ...route, path: `/v1${route.path}` }, route];
}
