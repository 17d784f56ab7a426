import { asArray, asString, isObject, type Json, type JsonObject, type StopReason } from "../../chat/index.ts";

/** The first choice is the reply. Others reach only a client of the same dialect, as they came. */

export function isFirstChoice(choice: Json): choice is JsonObject {
  return isObject(choice) && !choice.index;
}

export function firstChoice(body: JsonObject): JsonObject | undefined {
  return asArray(body.choices).find(isFirstChoice);
}

const STOP_REASONS = new Map<Json | undefined, StopReason>([
  ["tool_calls", "tool_calls"],
  ["length", "length"],
  ["model_length", "length"],
  ["max_tokens", "length"],
  ["model_context_window_exceeded", "length"],
  ["content_filter", "filtered"],
  ["sensitive", "filtered"],
]);

const FINISH_REASONS: Readonly<Record<StopReason, string>> = {
  end: "stop",
  stop_sequence: "stop",
  tool_calls: "tool_calls",
  length: "length",
  filtered: "content_filter",
};

export function stopReason(finish: Json | undefined): StopReason {
  return STOP_REASONS.get(finish) ?? "end";
}

/** The upstream's own word, where it means the same. */
export function finishReason(reason: StopReason, source: JsonObject | undefined): string {
  const word = asString(source?.finish_reason);
  return word && stopReason(word) === reason ? word : FINISH_REASONS[reason];
}
