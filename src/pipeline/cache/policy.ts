import { asObject, asString, type ChatRequest, type Message, type Part } from "../../chat/index.ts";
import type { Job } from "../exchange.ts";

/** Parameters whose reply holds more than text and reasoning, or depends on what is not in the request. */
const UNREPEATABLE = new Set([
  ...["logprobs", "top_logprobs", "echo", "audio", "modalities", "functions"],
  ...["web_search_options", "search_parameters", "plugins", "mcp_servers", "container", "thread", "compaction"],
]);

/** How a request may use the cache. */
export interface Policy {
  /** Otherwise it wants a new reply, which is still stored. */
  readonly reads: boolean;
  readonly maxAgeMs: number;
}

/** Nothing when the request bypasses the cache. An agent's turn is known by its tools, before any other work. */
export function policyFor({ request, services, headers }: Job): Policy | undefined {
  const { enabled, embedding_model } = services.config.cache;
  if (request.tools.length > 0 || !enabled) return undefined;
  if ((request.sampling.temperature !== 0 && !embedding_model) || !isRepeatable(request)) return undefined;
  const directives = (asString(headers["cache-control"]) ?? "").toLowerCase();
  if (directives.includes("no-store")) return undefined;
  const maxAgeMs = Number(/\bmax-age="?(\d+)/.exec(directives)?.[1] ?? Infinity) * 1000;
  return { reads: !directives.includes("no-cache") && maxAgeMs > 0, maxAgeMs };
}

function isRepeatable({ choices, unportable, wire, messages }: ChatRequest): boolean {
  const isSet = (name: string): boolean => UNREPEATABLE.has(name) && wire[name] !== false;
  return !choices && !unportable.some(isSet) && messages.every(isSelfContained);
}

function isSelfContained({ parts }: Message): boolean {
  return parts.every(isSettled);
}

/** What is behind a URL can change, and a stored reply has no place for citations. */
function isSettled(part: Part): boolean {
  if ("source" in part) return "base64" in part.source && !asObject(part.wire?.citations).enabled;
  return part.type === "text" || part.type === "reasoning";
}
