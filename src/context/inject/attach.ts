import {
  type ChatRequest,
  type ContentPart,
  isBillingLine,
  type Message,
  reuse,
  type TextPart,
  textMessage,
  textPart,
  withParts,
} from "../../chat/index.ts";
import type { History } from "../history.ts";
import { type Injection, SYSTEM_PROMPT } from "./injections.ts";

/**
 * Puts each injection at the end of its message, inside the text or tool result that is there. A message of its own
 * would come between a call and its result, or break the order of roles that some chat templates insist on.
 */
export function attach(request: ChatRequest, history: History, injections: readonly Injection[]): ChatRequest {
  if (injections.length === 0) return request;
  const system = [...request.system];
  const messages = [...request.messages];
  for (const injection of injections) {
    const inSystem = injection.at === SYSTEM_PROMPT;
    const list = inSystem ? system : messages;
    const index = (inSystem ? system.length : history.indexAt(injection.at)) - 1;
    const message = list[index];
    if (message) list[index] = extendMessage(message, injection);
    else system.push(asSystemMessage(injection));
  }
  return { ...request, system, messages };
}

const asSystemMessage = reuse(({ text }: Injection): Message => textMessage("system", text));

const extendMessage = reuse((message: Message, injection: Injection): Message => {
  const last = message.parts.at(-1);
  const earlier = message.parts.slice(0, -1);
  if (last?.type === "tool_result") {
    const content = [...last.content.slice(0, -1), ...extendLast(last.content.at(-1), injection)];
    return withParts(message, [...earlier, { ...last, content }]);
  }
  if (last?.type === "text") return withParts(message, [...earlier, ...extendLast(last, injection)]);
  return withParts(message, [...message.parts, textPart(injection.text)]);
});

/** One text stays one text, so the prompt is the same whether the client writes it as a string or as a list. */
function extendLast(last: ContentPart | undefined, injection: Injection): ContentPart[] {
  if (last?.type === "text" && !isBillingLine(last)) return [extendText(last, injection)];
  return [...(last ? [last] : []), textPart(injection.text)];
}

const extendText = reuse(
  (part: TextPart, { text }: Injection): TextPart => ({ ...part, text: `${part.text}\n\n${text}` }),
);
