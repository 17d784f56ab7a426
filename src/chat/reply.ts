import type { ReasoningPart, Seal, TextPart, ToolCallPart } from "./request.ts";
import type { Usage } from "./usage.ts";

/**
 * What a model's reply is made of, in order. Blocks never interleave: one ends where an event of another kind begins.
 * A complete reply ends with exactly one `stop`, and its last `usage` comes before that.
 */
export type ChatEvent =
  | { readonly type: "text"; readonly text: string }
  | { readonly type: "reasoning"; readonly text: string }
  /** Ends the open reasoning block. Without one, it stands for a block that has no text. */
  | { readonly type: "seal"; readonly seal: Seal }
  | { readonly type: "tool_call"; readonly id: string; readonly name: string; readonly seal?: Seal }
  /** More of the open call's JSON. Every call gets at least `{}`. */
  | { readonly type: "tool_arguments"; readonly text: string }
  /** Content that only the upstream's own dialect can carry, such as a hosted tool's work. */
  | { readonly type: "opaque"; readonly label: string }
  /** The totals so far. */
  | { readonly type: "usage"; readonly usage: Usage }
  | { readonly type: "stop"; readonly reason: StopReason; readonly sequence?: string };

export type StopReason = "end" | "tool_calls" | "length" | "stop_sequence" | "filtered";

export type ReplyPart = TextPart | ReasoningPart | ToolCallPart;

/** A reply so far: the fold of its events. */
export interface Reply {
  parts: ReplyPart[];
  usage?: Usage;
  stop?: StopReason;
  stopSequence?: string;
}

/** Whether the client would see this event. Once it has, no other model may take over. */
export function isContent(event: ChatEvent): boolean {
  return event.type !== "usage" && event.type !== "stop";
}

/** Folds one more event into the reply. */
export function addEvent(reply: Reply, event: ChatEvent): void {
  const { parts } = reply;
  const last = parts.at(-1);
  const openReasoning = last?.type === "reasoning" && !last.seal ? last : undefined;
  switch (event.type) {
    case "text":
      if (last?.type === "text") parts[parts.length - 1] = { type: "text", text: last.text + event.text };
      else parts.push({ type: "text", text: event.text });
      break;
    case "reasoning":
      if (openReasoning) parts.pop();
      parts.push({ type: "reasoning", text: (openReasoning?.text ?? "") + event.text });
      break;
    case "seal":
      if (openReasoning) parts.pop();
      parts.push({ type: "reasoning", text: openReasoning?.text ?? "", seal: event.seal });
      break;
    case "tool_call":
      parts.push({ ...event, arguments: "" });
      break;
    case "tool_arguments":
      if (last?.type === "tool_call") parts[parts.length - 1] = { ...last, arguments: last.arguments + event.text };
      break;
    case "usage":
      reply.usage = event.usage;
      break;
    case "stop":
      reply.stop = event.reason;
      reply.stopSequence = event.sequence;
      break;
    case "opaque":
      break;
  }
}

export function foldEvents(events: Iterable<ChatEvent>): Reply {
  const reply: Reply = { parts: [] };
  for (const event of events) addEvent(reply, event);
  return reply;
}

/** All the text, or all the reasoning, of a reply. */
export function joinedText(parts: readonly ReplyPart[], type: "text" | "reasoning"): string {
  return parts.map((part) => (part.type === type ? part.text : "")).join("");
}

/** The events that fold to this reply. */
export function eventsOf(reply: Reply): ChatEvent[] {
  const events = reply.parts.flatMap(partEvents);
  if (reply.usage) events.push({ type: "usage", usage: reply.usage });
  if (reply.stop) events.push({ type: "stop", reason: reply.stop, sequence: reply.stopSequence });
  return events;
}

function partEvents(part: ReplyPart): ChatEvent[] {
  if (part.type === "tool_call") {
    const { id, name, seal } = part;
    return [
      { type: "tool_call", id, name, ...(seal && { seal }) },
      { type: "tool_arguments", text: part.arguments },
    ];
  }
  const events: ChatEvent[] = part.text ? [{ type: part.type, text: part.text }] : [];
  if (part.type === "reasoning" && part.seal) events.push({ type: "seal", seal: part.seal });
  return events;
}
