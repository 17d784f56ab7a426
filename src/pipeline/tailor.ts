import { type ChatRequest, type Message, reuse, textMessage, withParts } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import type { Endpoint, Model } from "../endpoints/index.ts";
import { withoutSecrets } from "./guard.ts";

/** Applies what the user configured for this model's endpoint: its system prompt edits, and the secret guard. */
export function tailor(request: ChatRequest, model: Model, config: Config): ChatRequest {
  const guarded = config.guard.secrets === "redact" && !model.local ? withoutSecrets(request) : request;
  const { endpoint } = model;
  const { append, replace } = endpoint.systemPrompt;
  if (!append && replace.length === 0) return guarded;
  const system = guarded.system.map((message) => replaced(message, endpoint));
  return { ...guarded, system: append ? [...system, appended(endpoint)] : system };
}

const appended = reuse((endpoint: Endpoint): Message => textMessage("system", endpoint.systemPrompt.append ?? ""));

const replaced = reuse((message: Message, endpoint: Endpoint): Message => {
  const parts = message.parts.map((part) => {
    if (part.type !== "text") return part;
    const text = endpoint.systemPrompt.replace.reduce((so, edit) => so.split(edit.find).join(edit.with), part.text);
    return text === part.text ? part : { ...part, text };
  });
  return withParts(message, parts);
});
