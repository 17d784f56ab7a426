import { type ChatRequest, textMessage } from "../../src/chat/index.ts";

/** A new request each time, so that nothing is remembered from an earlier call. */
export function requestOf(prompt: string): ChatRequest {
  return {
    dialect: "openai-chat",
    wire: {},
    model: "auto",
    system: [],
    messages: [textMessage("user", prompt)],
    tools: [],
    sampling: {},
    stream: false,
    unportable: [],
  };
}
