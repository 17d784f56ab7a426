import { type Answer, argumentsOf, callsOf, textOf } from "../engine/answer.ts";
import { inputTokens } from "../engine/bill.ts";
import type { Writer } from "../engine/service.ts";
import { CRASH } from "./errors.ts";

const NANOSECONDS_PER_TOKEN = { read: 1e6, written: 2e7 };

interface Said {
  readonly content: string;
  readonly thinking?: string;
  readonly tool_calls?: object[];
}

/** Where a route puts what the model said. */
export type Envelope = (said: Said) => object;

export const asMessage: Envelope = (said) => ({ message: { role: "assistant", ...said } });
export const asResponse: Envelope = ({ content, thinking }) => ({ response: content, thinking });

const line = (value: object): string => `${JSON.stringify(value)}\n`;

export function head(model: string): object {
  return { model, created_at: new Date().toISOString() };
}

export function writer(model: string, envelope: Envelope): Writer {
  const frame = (said: Said, ending: object = { done: false }) => ({ ...head(model), ...envelope(said), ...ending });
  return {
    whole(answer) {
      const calls = toolCalls(answer);
      const thinking = textOf(answer, "reasoning") || undefined;
      const said = { content: textOf(answer, "text"), thinking, tool_calls: calls.length > 0 ? calls : undefined };
      return frame(said, ending(answer));
    },
    errorEvent: (error = CRASH) => line({ error }),
    stream(answer) {
      const prose = answer.segments.flatMap(({ kind, pieces }): Said[] => {
        if (kind === "call") return [];
        return pieces.map((piece) => (kind === "text" ? { content: piece } : { content: "", thinking: piece }));
      });
      const calls = toolCalls(answer).map((call) => ({ content: "", tool_calls: [call] }));
      const chunks = [...prose, ...calls].map((said) => line(frame(said)));
      return { opening: "", chunks, closing: line(frame({ content: "" }, ending(answer))) };
    },
  };
}

function toolCalls(answer: Answer): object[] {
  return callsOf(answer).map((call, index) => ({
    id: call.id,
    function: { index, name: call.name, arguments: argumentsOf(call) },
  }));
}

/** Ollama says `stop` after a tool call too. */
function ending({ stop, usage, reportsUsage }: Answer): object {
  const reading = usage.fresh * NANOSECONDS_PER_TOKEN.read;
  const writing = usage.output * NANOSECONDS_PER_TOKEN.written;
  const counts = {
    total_duration: reading + writing,
    load_duration: 0,
    prompt_eval_count: inputTokens(usage),
    prompt_eval_cached_count: usage.cacheRead,
    prompt_eval_duration: reading,
    eval_count: usage.output,
    eval_duration: writing,
  };
  return { done: true, done_reason: stop === "length" ? "length" : "stop", ...(reportsUsage && counts) };
}
