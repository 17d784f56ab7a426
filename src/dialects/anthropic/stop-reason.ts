import { asString, type ChatEvent, type Json, type JsonObject, type StopReason } from "../../chat/index.ts";

const NAMES: Readonly<Record<StopReason, string>> = {
  end: "end_turn",
  tool_calls: "tool_use",
  length: "max_tokens",
  stop_sequence: "stop_sequence",
  filtered: "refusal",
};

function reasonOf(name: Json | undefined): StopReason {
  if (name === "model_context_window_exceeded") return "length";
  return (Object.keys(NAMES) as StopReason[]).find((reason) => NAMES[reason] === name) ?? "end";
}

/** Reads a whole message, or a `message_delta`'s delta. */
export function readStop(ending: JsonObject): ChatEvent {
  return { type: "stop", reason: reasonOf(ending.stop_reason), sequence: asString(ending.stop_sequence) };
}

/** The upstream's own word stands while it means the same, since it may say more: `pause_turn` asks for another call. */
export function writeStop(reason: StopReason, sequence: string | undefined, source: JsonObject = {}): JsonObject {
  const keep = source.stop_reason && reasonOf(source.stop_reason) === reason;
  return { stop_reason: keep ? source.stop_reason : NAMES[reason], stop_sequence: sequence ?? null };
}
