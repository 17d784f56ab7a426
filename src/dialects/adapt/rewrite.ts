import { type ChatRequest, type Message, sameItems } from "../../chat/index.ts";

/** The request with other messages; the very same object when they are the same. */
export function withMessages(request: ChatRequest, messages: readonly Message[]): ChatRequest {
  return sameItems(messages, request.messages) ? request : { ...request, messages };
}

/** Rewrites each message in order, leaving out those for which `rewrite` gives nothing. */
export function mapMessages(request: ChatRequest, rewrite: (message: Message) => Message | undefined): ChatRequest {
  const messages = request.messages.map((message) => rewrite(message)).filter((message) => message !== undefined);
  return withMessages(request, messages);
}
