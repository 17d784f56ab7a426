import {
  type ChatRequest,
  isBillingLine,
  type Message,
  type OpaquePart,
  type Part,
  reuse,
  withParts,
} from "../../chat/index.ts";
import { mapMessages } from "./rewrite.ts";

/** The line changes with every request, so any other service would miss its prompt cache each turn. */
export function withoutBillingLine(request: ChatRequest): ChatRequest {
  if (!request.system.some((message) => message.parts.some(isBillingLine))) return request;
  const system = request.system.map((message) => unbilled(message)).filter((message) => message.parts.length > 0);
  return { ...request, system };
}

const unbilled = reuse((message: Message): Message => withParts(message, message.parts.flatMap(afterBillingLine)));

function afterBillingLine(part: Part): Part[] {
  if (part.type !== "text" || !isBillingLine(part)) return [part];
  const text = part.text.replace(/^.*\s*/, "");
  return text ? [{ ...part, text }] : [];
}

/** A system message stays in its place, since moving it to the top would change the cached prefix. */
export function withSystemAsUser(request: ChatRequest, dropped: Set<string>): ChatRequest {
  return mapMessages(request, (message) => {
    if (message.role !== "system") return message;
    for (const part of message.parts) if (isDirective(part)) dropped.add(part.label);
    return asUser(message);
  });
}

/** Such as a change of tools, which only a system message can carry. */
function isDirective(part: Part): part is OpaquePart {
  return part.type === "opaque" && !part.essential;
}

const asUser = reuse((message: Message): Message | undefined => {
  const parts = message.parts.filter((part) => !isDirective(part));
  return parts.length > 0 ? { role: "user", parts } : undefined;
});
