import { isTier } from "../src/chat/index.ts";
import type { Listing } from "../src/routing/index.ts";
import type { ProxyApi } from "./proxy-api.ts";

/**
 * What the proxy knows by this name, or an error with the nearest one. A request would take an unknown name for
 * `auto`, and so a slip in typing `local` would send the prompt to the cloud.
 */
export function lookUpModel(api: ProxyApi, name: string): Promise<Listing> {
  return api.get(`/v1/models/${encodeURIComponent(isTier(name) ? "auto" : name || '""')}`);
}
