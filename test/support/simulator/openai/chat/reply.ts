import { type Answer, type CallSegment, callsOf, textOf } from "../../engine/answer.ts";
import { inputTokens } from "../../engine/bill.ts";
import { sse } from "../../engine/json.ts";
import { Refusal, type Writer } from "../../engine/service.ts";
import { newId, type Signer } from "../../engine/signer.ts";
import { SERVER_ERROR } from "../errors.ts";
import { seconds } from "../fields.ts";
import type { Quirks } from "./vendors.ts";

export const FINISHES = { end: "stop", tool: "tool_calls", length: "length", refusal: "content_filter" };
export const DONE = "data: [DONE]\n\n";

export interface ChatStyle {
  readonly model: string;
  readonly includeUsage: boolean;
  readonly quirks: Quirks;
  readonly signer: Signer;
}

export function chatWriter(style: ChatStyle): Writer {
  const { model, includeUsage, quirks } = style;
  const head = { id: newId("chatcmpl-"), created: seconds(), model };
  const chunk = (choices: object[], usage: object | null | undefined = includeUsage ? null : undefined) =>
    sse({ ...head, object: "chat.completion.chunk", choices, usage });
  const choice = (delta: object, finish_reason: string | null = null) => [{ index: 0, delta, finish_reason }];
  return {
    whole(answer) {
      const calls = callsOf(answer).map((call) => toolCall(call, call.text));
      const message = {
        role: "assistant",
        content: textOf(answer, "text") || (calls.length > 0 ? null : ""),
        ...reasoningFields(style, textOf(answer, "reasoning"), true),
        ...(calls.length > 0 && { tool_calls: calls }),
      };
      const choices = [{ index: 0, message, finish_reason: FINISHES[answer.stop] }];
      return { ...head, object: "chat.completion", choices, usage: chatUsage(answer, quirks) };
    },
    errorEvent: (message) => errorChunk(quirks, message),
    stream(answer) {
      const usage = chatUsage(answer, quirks);
      const finish = choice({}, FINISHES[answer.stop]);
      const trailer = includeUsage && usage ? chunk([], usage) : "";
      return {
        opening: (quirks.greeting ?? "") + chunk(choice({ role: "assistant", content: "" })),
        chunks: deltas(style, answer).map((group) => group.map((delta) => chunk(choice(delta))).join("")),
        closing: (quirks.alwaysStreamsUsage ? chunk(finish, usage) : chunk(finish) + trailer) + DONE,
      };
    },
  };
}

export function errorChunk(quirks: Quirks, message = SERVER_ERROR): string {
  return sse(quirks.errorBody(new Refusal(502, message, { type: "server_error" })));
}

export function chatUsage({ usage, reportsUsage }: Answer, quirks: Quirks): object | undefined {
  if (!reportsUsage) return undefined;
  return {
    prompt_tokens: inputTokens(usage),
    completion_tokens: usage.output,
    total_tokens: inputTokens(usage) + usage.output,
    prompt_tokens_details: { cached_tokens: usage.cacheRead, cache_write_tokens: usage.cacheWrite },
    completion_tokens_details: { reasoning_tokens: usage.reasoning },
    ...quirks.extraUsage?.(usage),
  };
}

/** The deltas that carry each piece. A call's first piece follows a delta with its id and name. */
function deltas(style: ChatStyle, answer: Answer): object[][] {
  const calls = callsOf(answer);
  return answer.segments.flatMap((segment) =>
    segment.pieces.map((piece, at) => {
      if (segment.kind === "call") {
        const index = calls.indexOf(segment);
        const more = { tool_calls: [{ index, function: { arguments: piece } }] };
        return at === 0 ? [{ tool_calls: [{ index, ...toolCall(segment, "") }] }, more] : [more];
      }
      if (segment.kind === "text") return [{ content: piece }];
      return style.quirks.reasoningField ? [reasoningFields(style, piece, at === segment.pieces.length - 1)] : [];
    }),
  );
}

function toolCall({ id, name }: CallSegment, text: string): object {
  return { id, type: "function", function: { name, arguments: text } };
}

function reasoningFields({ quirks, signer }: ChatStyle, text: string, isComplete: boolean): object {
  if (!text || !quirks.reasoningField) return {};
  const signature = isComplete ? signer.seal("reasoning") : undefined;
  const details = [{ type: "reasoning.text", text, signature, format: "anthropic-claude-v1", index: 0 }];
  return { [quirks.reasoningField]: text, ...(quirks.signsReasoning && { reasoning_details: details }) };
}
