import { type Answer, argumentsOf, type Segment } from "../engine/answer.ts";
import type { Usage } from "../engine/bill.ts";
import { sse } from "../engine/json.ts";
import type { Writer } from "../engine/service.ts";
import { newId } from "../engine/signer.ts";

const STOPS = { end: "end_turn", tool: "tool_use", length: "max_tokens", refusal: "refusal" };

type Sign = (thinking: string) => string;

const event = (type: string, fields?: object) => sse({ type, ...fields }, type);

export function writer(model: string, sign: Sign): Writer {
  const message = { id: newId("msg_"), type: "message", role: "assistant", model, stop_sequence: null };
  return {
    whole: (answer) => ({
      ...message,
      content: answer.segments.map((segment) => contentBlock(segment, sign)),
      stop_reason: STOPS[answer.stop],
      usage: reported(answer, answer.usage),
    }),
    errorEvent: (message = "Overloaded") => event("error", { error: { type: "overloaded_error", message } }),
    stream(answer) {
      const atStart = { ...answer.usage, output: Math.min(answer.usage.output, 1), reasoning: 0 };
      const start = { ...message, content: [], stop_reason: null, usage: reported(answer, atStart) };
      const delta = { stop_reason: STOPS[answer.stop], stop_sequence: null };
      // Only the first event splits cache writes by their life.
      const usage = answer.reportsUsage ? { ...reported(answer, answer.usage), cache_creation: undefined } : undefined;
      return {
        opening: event("message_start", { message: start }) + event("ping"),
        chunks: answer.segments.flatMap((segment, index) => blockEvents(segment, index, sign)),
        closing: event("message_delta", { delta, usage }) + event("message_stop"),
      };
    },
  };
}

function contentBlock(segment: Segment, sign: Sign): object {
  if (segment.kind === "call") {
    return { type: "tool_use", id: segment.id, name: segment.name, input: argumentsOf(segment) };
  }
  if (segment.kind === "text") return { type: "text", text: segment.text };
  return { type: "thinking", thinking: segment.text, signature: sign(segment.text) };
}

function blockEvents(segment: Segment, index: number, sign: Sign): string[] {
  const delta = (fields: object) => event("content_block_delta", { index, delta: fields });
  const chunks = segment.pieces.map((piece) => {
    if (segment.kind === "text") return delta({ type: "text_delta", text: piece });
    if (segment.kind === "reasoning") return delta({ type: "thinking_delta", thinking: piece });
    // A tool without arguments streams no JSON at all.
    return delta({ type: "input_json_delta", partial_json: segment.text === "{}" ? "" : piece });
  });
  const empty = contentBlock({ ...segment, text: "" }, () => "");
  const signed = segment.kind === "reasoning" ? delta({ type: "signature_delta", signature: sign(segment.text) }) : "";
  chunks[0] = event("content_block_start", { index, content_block: empty }) + chunks[0];
  chunks[chunks.length - 1] += signed + event("content_block_stop", { index });
  return chunks;
}

function reported({ reportsUsage }: Answer, usage: Usage): object | undefined {
  if (!reportsUsage) return undefined;
  return {
    input_tokens: usage.fresh,
    cache_read_input_tokens: usage.cacheRead,
    cache_creation_input_tokens: usage.cacheWrite + usage.cacheWrite1h,
    cache_creation: { ephemeral_5m_input_tokens: usage.cacheWrite, ephemeral_1h_input_tokens: usage.cacheWrite1h },
    output_tokens: usage.output,
    output_tokens_details: { thinking_tokens: usage.reasoning },
  };
}
