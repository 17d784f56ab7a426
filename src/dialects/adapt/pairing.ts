import {
  type ChatRequest,
  type Message,
  type Part,
  reuse,
  type ToolCallPart,
  textPart,
  withParts,
} from "../../chat/index.ts";
import { withMessages } from "./rewrite.ts";
import { resultInWords } from "./tool-text.ts";

/**
 * Puts exactly one result straight after each call, as every strict service demands. Whatever came between them
 * follows, a call that was never answered is told so, and a result without a call becomes text.
 */
export function withPairedCalls(request: ChatRequest): ChatRequest {
  const messages: Message[] = [];
  const open = new Map<string, ToolCallPart[]>();
  let waiting: Message[] = [];
  const settle = (): void => {
    for (const calls of open.values()) for (const call of calls) messages.push(noResult(call));
    for (const message of waiting) messages.push(message);
    open.clear();
    waiting = [];
  };
  let replying = false;
  for (const message of request.messages) {
    if (message.role === "assistant") {
      if (!replying) settle();
      for (const part of message.parts) if (part.type === "tool_call") addCall(open, part);
      messages.push(message);
    } else {
      const { results, rest, whole } = divide(message, answer(open, message));
      if (open.size === 0 && waiting.length === 0) messages.push(whole);
      else {
        if (results) messages.push(results);
        if (rest) waiting.push(rest);
      }
    }
    replying = message.role === "assistant";
  }
  settle();
  return withMessages(request, messages);
}

function addCall(open: Map<string, ToolCallPart[]>, call: ToolCallPart): void {
  const calls = open.get(call.id);
  if (calls) calls.push(call);
  else open.set(call.id, [call]);
}

/** Closes the calls that the message answers. Gives a flag for each part, as a string that `reuse` can compare. */
function answer(open: Map<string, ToolCallPart[]>, message: Message): string {
  let flags = "";
  for (const part of message.parts) {
    const call = part.type === "tool_result" ? open.get(part.callId)?.pop() : undefined;
    if (call && open.get(call.id)?.length === 0) open.delete(call.id);
    flags += call ? "1" : "0";
  }
  return flags;
}

const divide = reuse((message: Message, flags: string) => {
  const results = message.parts.filter((_, index) => flags[index] === "1");
  const rest = message.parts
    .filter((_, index) => flags[index] === "0")
    .flatMap((part): Part[] => (part.type === "tool_result" ? resultInWords(part) : [part]));
  const only = (parts: Part[]): Message | undefined => (parts.length > 0 ? withParts(message, parts) : undefined);
  return { results: only(results), rest: only(rest), whole: withParts(message, [...results, ...rest]) };
});

const noResult = reuse(
  (call: ToolCallPart): Message => ({
    role: "user",
    parts: [{ type: "tool_result", callId: call.id, content: [textPart("No result was recorded.")], isError: true }],
  }),
);
