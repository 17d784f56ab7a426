import { type Capability, type ChatRequest, type Intent, type Message, type Part, reuse } from "../chat/index.ts";

interface Contents {
  readonly images: boolean;
  readonly documents: boolean;
  /** The label of a part that only the client's dialect can carry. */
  readonly unportable?: string;
}

const contentsOf = reuse((message: Message): Contents => {
  const parts = message.parts.flatMap((part): readonly Part[] => (part.type === "tool_result" ? part.content : [part]));
  return {
    images: parts.some((part) => part.type === "image"),
    documents: parts.some((part) => part.type === "document"),
    unportable: parts.flatMap((part) => (part.type === "opaque" && part.essential ? [part.label] : []))[0],
  };
});

/** What a model must be able to do, so that nothing in the request is lost. */
export function needsOf(request: ChatRequest): Capability[] {
  const needs: Capability[] = ["chat"];
  if (request.tools.some((tool) => tool.type === "function")) needs.push("tools");
  if (request.messages.some((message) => contentsOf(message).images)) needs.push("vision");
  if (request.messages.some((message) => contentsOf(message).documents)) needs.push("documents");
  return needs;
}

/** What would help. Agents offer web search on every request, so it counts only for a question about the present. */
export function wishesOf(request: ChatRequest, intent: Intent): Capability[] {
  const wishes: Capability[] = [];
  if (request.completion?.suffix) wishes.push("insert");
  if (intent === "realtime") wishes.push("web_search");
  return wishes;
}

/** What ties the request to a back end of the client's own dialect, if anything does. */
export function dialectBound(request: ChatRequest): string | undefined {
  if (request.choices) return "several choices";
  for (const message of request.messages) {
    const { unportable } = contentsOf(message);
    if (unportable) return `content of type ${unportable}`;
  }
  return undefined;
}
