import {
  type ChatRequest,
  type Dialect,
  type Message,
  type Part,
  type Quirks,
  reuse,
  type ToolCallPart,
  withParts,
} from "../../chat/index.ts";
import { digest } from "./digest.ts";
import { mapMessages } from "./rewrite.ts";

const SHORT_ID = /^[a-zA-Z0-9]{9}$/;
const ANY_ID = /./;
const IDS: Readonly<Partial<Record<Dialect, RegExp>>> = {
  anthropic: /^[\w-]{1,64}$/,
  "openai-chat": /^.{1,40}$/,
  "openai-responses": /^[\w-]{1,64}$/,
};

/** Gives each call an id that the target takes and that no earlier call has, and its result the same. */
export function withToolIds(request: ChatRequest, quirks: Quirks, backDialect: Dialect): ChatRequest {
  const pattern = quirks.shortToolIds ? SHORT_ID : (IDS[backDialect] ?? ANY_ID);
  if (allIdsStand(request.messages, pattern)) return request;
  const taken = new Set<string>();
  /** For each of the client's ids: what its calls became, and how many of them are answered. */
  const given = new Map<string, { ids: string[]; answered: number }>();

  const assign = (call: ToolCallPart): string => {
    const known = given.get(call.id) ?? { ids: [], answered: 0 };
    let id = call.id;
    for (let attempt = known.ids.length; taken.has(id) || !pattern.test(id); attempt++) id = standIn(call, attempt);
    taken.add(id);
    known.ids.push(id);
    given.set(call.id, known);
    return id;
  };
  const follow = (callId: string): string => {
    const known = given.get(callId);
    return known?.ids[Math.min(known.answered++, known.ids.length - 1)] ?? callId;
  };

  return mapMessages(request, (message) => {
    let changes = "";
    for (const part of message.parts) {
      const id =
        part.type === "tool_call" ? assign(part) : part.type === "tool_result" ? follow(part.callId) : undefined;
      changes += id === idOf(part) ? "," : `${id},`;
    }
    return changes.length === message.parts.length ? message : withIds(message, changes);
  });
}

/** The usual case, and far cheaper to establish than the mapping. */
function allIdsStand(messages: readonly Message[], pattern: RegExp): boolean {
  const seen = new Set<string>();
  for (const { role, parts } of messages) {
    if (role !== "assistant") continue;
    for (const part of parts) {
      if (part.type === "tool_call" && (seen.size === seen.add(part.id).size || !pattern.test(part.id))) return false;
    }
  }
  return true;
}

/** Nine letters and digits suit every target. */
const standIn = reuse((call: ToolCallPart, attempt: number): string => digest(`${attempt} ${call.id}`, 9));

function idOf(part: Part): string | undefined {
  if (part.type === "tool_call") return part.id;
  return part.type === "tool_result" ? part.callId : undefined;
}

/** `changes` has each part's new id, or nothing, before a comma: a string, so that `reuse` can compare it. */
const withIds = reuse((message: Message, changes: string): Message => {
  const ids = changes.split(",");
  const parts = message.parts.map((part, index): Part => {
    const id = ids[index];
    if (id && part.type === "tool_call") return { ...part, id };
    return id && part.type === "tool_result" ? { ...part, callId: id } : part;
  });
  return withParts(message, parts);
});
