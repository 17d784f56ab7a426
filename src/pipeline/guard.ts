import { type ChatRequest, type Json, type Message, type Part, reuse, withParts } from "../chat/index.ts";
import { parseBounded } from "../dialects/index.ts";
import { redactSecrets } from "../secrets/index.ts";

/** The guard against credentials in prompts. A message is redacted alone, so it reads the same on every turn. */

export function withoutSecrets(request: ChatRequest): ChatRequest {
  const { system, messages, completion } = request;
  return {
    ...request,
    system: system.map((message) => redacted(message)),
    messages: messages.map((message) => redacted(message)),
    completion: completion && {
      prompt: redactSecrets(completion.prompt),
      suffix: completion.suffix && redactSecrets(completion.suffix),
    },
  };
}

export function holdsSecret({ system, messages }: ChatRequest): boolean {
  return [...system, ...messages].some((message) => redacted(message) !== message);
}

const redacted = reuse((message: Message): Message => withParts(message, message.parts.map(redactPart)));

function redactPart<Kind extends Part>(part: Kind): Kind {
  // Sealed reasoning cannot be changed, and goes only to the service that wrote it.
  if (part.type === "text" || (part.type === "reasoning" && !part.seal)) {
    const text = redactSecrets(part.text);
    return text === part.text ? part : { ...part, text };
  }
  if (part.type === "tool_call") {
    const clean = redactJson(part.arguments);
    return clean === part.arguments ? part : { ...part, arguments: clean };
  }
  if (part.type !== "tool_result") return part;
  const content = part.content.map(redactPart);
  return content.every((each, index) => each === part.content[index]) ? part : { ...part, content };
}

/** Inside each string, where a key's line breaks are real ones, and so that the JSON stays valid. */
function redactJson(text: string): string {
  const value = parseBounded(text);
  if (value === undefined) return redactSecrets(text);
  const clean = JSON.stringify(value, (_, each: Json) => (typeof each === "string" ? redactSecrets(each) : each));
  return clean === JSON.stringify(value) ? text : clean;
}
