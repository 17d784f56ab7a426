import { isObject, type JsonObject, type StopReason, type Usage } from "../../chat/index.ts";
import type { ReplyHead } from "../codec.ts";
import { itemType } from "./decode-items.ts";
import { writeUsage } from "./usage.ts";

/** The response object, which opens and closes a stream and is the whole of an unstreamed reply. */

const INCOMPLETE: Partial<Record<StopReason, string>> = { length: "max_output_tokens", filtered: "content_filter" };

/** Request fields that a response repeats, with their defaults. */
const ECHOED: JsonObject = {
  instructions: null,
  max_output_tokens: null,
  metadata: {},
  parallel_tool_calls: true,
  reasoning: { effort: null, summary: null },
  temperature: null,
  text: { format: { type: "text" } },
  tool_choice: "auto",
  tools: [],
  top_p: null,
  truncation: "disabled",
};

export function openResponse(head: ReplyHead): JsonObject {
  const echoed = Object.entries(ECHOED).map(([name, usual]) => [name, head.request.wire[name] ?? usual]);
  return {
    ...ourFields(head),
    object: "response",
    created_at: Math.floor(Date.now() / 1000),
    model: head.model,
    status: "in_progress",
    error: null,
    incomplete_details: null,
    output: [],
    usage: null,
    ...Object.fromEntries(echoed),
  };
}

/** Responses are stored here and not upstream, so these replace an upstream's own. */
export function ourFields({ id, request: { wire } }: ReplyHead): JsonObject {
  return { id: `resp_${id}`, previous_response_id: wire.previous_response_id ?? null, store: wire.store !== false };
}

export function statusOf(stop: StopReason): "completed" | "incomplete" {
  return INCOMPLETE[stop] ? "incomplete" : "completed";
}

export function closingFields(stop: StopReason, output: readonly JsonObject[]): JsonObject {
  const reason = INCOMPLETE[stop];
  return { status: statusOf(stop), incomplete_details: reason ? { reason } : null, output };
}

/** Agents compact by the usage, so an upstream that states none gets our estimate. */
export function withUsage(response: JsonObject, usage: Usage): JsonObject {
  return isObject(response.usage) ? response : { ...response, usage: writeUsage(usage) };
}

/** An input item in full, as `input_items` lists it. `id` is for one that has none. */
export function listedItem(item: JsonObject, id: string): JsonObject {
  const { role, content } = item;
  const part = role === "assistant" ? { type: "output_text", annotations: [] } : { type: "input_text" };
  const parts = typeof content === "string" ? [{ ...part, text: content }] : content;
  return { ...item, id: item.id ?? id, type: itemType(item), content: parts };
}
