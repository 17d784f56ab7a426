import type { CallSegment, Segment } from "../../engine/answer.ts";
import { newId, type Signer } from "../../engine/signer.ts";
import type { OwnTool } from "./request.ts";

export type Event = { readonly type: string } & Record<string, unknown>;

/** An output item, and the events that fill it in between `output_item.added` and `output_item.done`. */
export interface OutputItem {
  readonly id: string;
  readonly empty: object;
  readonly done: object;
  readonly before: readonly Event[];
  delta(piece: string): Event[];
  readonly after: readonly Event[];
}

export interface ItemStyle {
  readonly tools: readonly OwnTool[];
  /** Reasoning is shown only as a summary, and only when one is asked for. */
  readonly summarises: boolean;
  readonly signer: Signer;
}

export function outputItem(segment: Segment, style: ItemStyle): OutputItem {
  if (segment.kind === "call") return callItem(segment, style);
  return segment.kind === "text" ? messageItem(segment.text) : reasoningItem(segment.text, style);
}

function messageItem(text: string): OutputItem {
  const head = { id: newId("msg_"), type: "message", role: "assistant" };
  const part = { type: "output_text", text, annotations: [] };
  const at = { content_index: 0 };
  return {
    id: head.id,
    empty: { ...head, status: "in_progress", content: [] },
    done: { ...head, status: "completed", content: [part] },
    before: [{ type: "response.content_part.added", ...at, part: { ...part, text: "" } }],
    delta: (delta) => [{ type: "response.output_text.delta", ...at, delta }],
    after: [
      { type: "response.output_text.done", ...at, text },
      { type: "response.content_part.done", ...at, part },
    ],
  };
}

function reasoningItem(text: string, { summarises, signer }: ItemStyle): OutputItem {
  const id = newId("rs_");
  const part = { type: "summary_text", text };
  const at = { summary_index: 0 };
  const shown = <Shown>(...things: Shown[]) => (summarises ? things : []);
  return {
    id,
    empty: { id, type: "reasoning", summary: [] },
    done: { id, type: "reasoning", summary: shown(part), encrypted_content: signer.seal(id) },
    before: shown({ type: "response.reasoning_summary_part.added", ...at, part: { ...part, text: "" } }),
    delta: (delta) => shown({ type: "response.reasoning_summary_text.delta", ...at, delta }),
    after: shown<Event>(
      { type: "response.reasoning_summary_text.done", ...at, text },
      { type: "response.reasoning_summary_part.done", ...at, part },
    ),
  };
}

function callItem({ id: call_id, name, text }: CallSegment, { tools }: ItemStyle): OutputItem {
  const tool = tools.find((offered) => offered.name === name);
  const [prefix, type, field] = tool?.isCustom
    ? (["ctc_", "custom_tool_call", "input"] as const)
    : (["fc_", "function_call", "arguments"] as const);
  const head = { id: newId(prefix), type, call_id, name, namespace: tool?.namespace };
  return {
    id: head.id,
    empty: { ...head, status: "in_progress", [field]: "" },
    done: { ...head, status: "completed", [field]: text },
    before: [],
    delta: (delta) => [{ type: `response.${type}_${field}.delta`, delta }],
    after: [{ type: `response.${type}_${field}.done`, [field]: text }],
  };
}
