import type { Model } from "../../models.ts";
import type { Prompt } from "../../prompt.ts";
import { invalid, refusals } from "../errors.ts";
import type { ChatBody, ChatMessage } from "./request.ts";

/** What every Chat Completions service insists on. */
export function checkChat(body: ChatBody): void {
  if (body.stream_options && !body.stream) {
    throw invalid("The 'stream_options' parameter is only allowed when 'stream' is enabled.", "stream_options");
  }
  if (body.tools?.length === 0) {
    throw invalid("Invalid 'tools': empty array. Expected an array with minimum length 1.", "tools", "empty_array");
  }
  for (const field of ["tool_choice", "parallel_tool_calls"]) {
    if (body.tools || (body[field] ?? undefined) === undefined) continue;
    throw invalid(`Invalid value for '${field}': '${field}' is only allowed when 'tools' are specified.`, field);
  }
  body.messages.forEach(checkContent);
  checkPairs(body.messages);
}

export function checkWindow({ tokens, maxTokens = 0 }: Prompt, { context_window: window }: Model): void {
  if (tokens > window) throw refusals.overflow(tokens, window);
  if (tokens + maxTokens <= window) return;
  throw invalid(
    `This model's maximum context length is ${window} tokens. However, you requested ${tokens + maxTokens} tokens (${tokens} in the messages, ${maxTokens} in the completion). Please reduce the length of the messages or completion.`,
    "messages",
    "context_length_exceeded",
  );
}

function checkContent(message: ChatMessage, at: number): void {
  const { role, content } = message;
  if (role === "assistant" && (content ?? message.tool_calls ?? undefined) === undefined) {
    throw invalid("Invalid value for 'content': expected a string, got null.", `messages.[${at}].content`);
  }
  if (role !== "user" && Array.isArray(content) && content.some(({ type }) => type === "image_url")) {
    throw invalid(
      `Invalid 'messages[${at}]'. Image URLs are only allowed for messages with role 'user', but this message with role '${role}' contains an image URL.`,
      `messages[${at}]`,
    );
  }
}

function checkPairs(messages: readonly ChatMessage[]): void {
  let open = new Set<string>();
  const requireAnswered = () => {
    if (open.size === 0) return;
    throw invalid(
      `An assistant message with 'tool_calls' must be followed by tool messages responding to each 'tool_call_id'. The following tool_call_ids did not have response messages: ${[...open].join(", ")}`,
      "messages",
    );
  };
  messages.forEach((message, at) => {
    if (message.role !== "tool") {
      requireAnswered();
      open = new Set(message.role === "assistant" ? message.tool_calls?.map(({ id }) => id) : []);
    } else if (!open.delete(message.tool_call_id)) {
      throw invalid(
        "Invalid parameter: messages with role 'tool' must be a response to a preceeding message with 'tool_calls'.",
        `messages.[${at}].role`,
      );
    }
  });
  requireAnswered();
}
