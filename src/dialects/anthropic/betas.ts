import { asObject, type ChatRequest, type JsonObject, reuse, type Target, without } from "../../chat/index.ts";
import type { EncodeOptions } from "../codec.ts";

/** The version that every compatible service knows. The later one refuses sampling parameters. */
const COMMON_VERSION = "2023-06-01";
const LONG_CONTEXT = 1_000_000;

const BODY_FIELDS = [
  "billing_policy",
  "compaction",
  "container",
  "context_management",
  "diagnostics",
  "fallback_credit_token",
  "fallbacks",
  "mcp_servers",
  "output_format",
  "speed",
  "thread",
];
const INNER_FIELDS = [
  "allowed_callers",
  "block_binding",
  "caller",
  "defer_loading",
  "eager_input_streaming",
  "input_examples",
  "task_budget",
];

/** A client's own `anthropic-*` headers go to Anthropic alone: other services refuse flags that they do not know. */
export function encodeHeaders(
  request: ChatRequest,
  target: Target,
  clientHeaders: EncodeOptions["clientHeaders"],
  dropped: Set<string>,
): Record<string, string> {
  const headers: Record<string, string> = { "anthropic-version": COMMON_VERSION };
  if (request.dialect !== "anthropic") return headers;
  if (!target.quirks.anthropicBetas) {
    if (clientHeaders["anthropic-beta"]) dropped.add("anthropic-beta");
    return headers;
  }
  for (const [name, value] of Object.entries(clientHeaders)) {
    if (!name.startsWith("anthropic-") || !value) continue;
    const text = name === "anthropic-beta" ? flagsFor(target, `${value}`) : `${value}`;
    if (text) headers[name] = text;
  }
  return headers;
}

/** The client chose its flags for the model that it named, and a smaller one refuses the long window's. */
function flagsFor(target: Target, flags: string): string {
  if (target.contextWindow >= LONG_CONTEXT) return flags;
  return flags
    .split(",")
    .filter((flag) => !flag.trim().startsWith("context-1m"))
    .join(",");
}

/** The client's body without the fields that need a beta flag. */
export function withoutBetaBody(body: JsonObject, dropped: Set<string>): JsonObject {
  const present = BODY_FIELDS.filter((name) => body[name] !== undefined);
  // A format is not lost: it moves to `output_config`.
  for (const name of present) if (name !== "output_format") dropped.add(name);
  return without(body, present);
}

/** A tool, block or setting without the fields that need a beta flag; the same object when it has none. */
export const withoutBetaFields = reuse((value: JsonObject): JsonObject => {
  const plain = without(value, INNER_FIELDS);
  const mark = asObject(value.cache_control);
  return mark.scope === undefined ? plain : { ...plain, cache_control: without(mark, ["scope"]) };
});
