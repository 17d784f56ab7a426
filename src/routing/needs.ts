import { type Capability, type ChatRequest, type Intent, type Message, type Part, reuse } from "../chat/index.ts";

const ANY_MODEL_TAKES = new Set<Part["type"]>(["text", "reasoning", "tool_call"]);

/** The parts that not every model can take. There are usually none, and the plan asks for each model. */
const attachmentsOf = reuse((messages: readonly Message[]): Part[] => {
  const attachments: Part[] = [];
  const collect = (parts: readonly Part[]): void => {
    for (const part of parts) {
      if (part.type === "tool_result") collect(part.content);
      else if (!ANY_MODEL_TAKES.has(part.type)) attachments.push(part);
    }
  };
  for (const { parts } of messages) collect(parts);
  return attachments;
});

/** What a model must be able to do, so that nothing in the request is lost. */
export function needsOf(request: ChatRequest): Capability[] {
  const attachments = attachmentsOf(request.messages);
  const needs: Capability[] = ["chat"];
  if (request.tools.some((tool) => tool.type === "function")) needs.push("tools");
  if (attachments.some(({ type }) => type === "image")) needs.push("vision");
  if (attachments.some(({ type }) => type === "document")) needs.push("documents");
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
  for (const part of attachmentsOf(request.messages)) {
    if (part.type === "opaque" && part.essential) return `content of type ${part.label}`;
  }
  return undefined;
}
