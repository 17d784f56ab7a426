import type { Answer } from "../../engine/answer.ts";
import { inputTokens } from "../../engine/bill.ts";
import { sse } from "../../engine/json.ts";
import type { Writer } from "../../engine/service.ts";
import { newId } from "../../engine/signer.ts";
import { SERVER_ERROR } from "../errors.ts";
import { seconds } from "../fields.ts";
import { type Event, type ItemStyle, type OutputItem, outputItem } from "./items.ts";

const INCOMPLETE: Partial<Record<Answer["stop"], string>> = { length: "max_output_tokens", refusal: "content_filter" };

export function responsesWriter(model: string, style: ItemStyle): Writer {
  const head = { id: newId("resp_"), object: "response", created_at: seconds(), model };
  const begun = { ...head, status: "in_progress", output: [], error: null, incomplete_details: null, usage: null };
  let sequence = 0;
  const send = (events: readonly Event[]) =>
    events.map((event) => sse({ ...event, sequence_number: sequence++ }, event.type)).join("");
  const finished = (answer: Answer, items: readonly OutputItem[]) => {
    const reason = INCOMPLETE[answer.stop];
    return {
      ...begun,
      status: reason ? "incomplete" : "completed",
      incomplete_details: reason ? { reason } : null,
      output: items.map(({ done }) => done),
      usage: usageOf(answer),
    };
  };
  const itemsOf = ({ segments }: Answer) => segments.map((segment) => outputItem(segment, style));
  return {
    whole: (answer) => finished(answer, itemsOf(answer)),
    stream(answer) {
      const items = itemsOf(answer);
      const response = finished(answer, items);
      return {
        opening: send(["response.created", "response.in_progress"].map((type) => ({ type, response: begun }))),
        chunks: items.flatMap((item, at) => itemEvents(item, at, answer.segments[at]?.pieces ?? [])).map(send),
        closing: send([{ type: `response.${response.status}`, response }]),
      };
    },
    errorEvent(message = SERVER_ERROR) {
      const error = { code: "server_error", message };
      return send([{ type: "response.failed", response: { ...begun, status: "failed", error } }]);
    },
  };
}

function itemEvents(item: OutputItem, output_index: number, pieces: readonly string[]): Event[][] {
  const inside = (events: readonly Event[]) => events.map((event) => ({ ...event, item_id: item.id, output_index }));
  const groups: Event[][] = pieces.map((piece) => inside(item.delta(piece)));
  groups[0]?.unshift({ type: "response.output_item.added", output_index, item: item.empty }, ...inside(item.before));
  groups.at(-1)?.push(...inside(item.after), { type: "response.output_item.done", output_index, item: item.done });
  return groups;
}

function usageOf({ usage, reportsUsage }: Answer): object | null {
  if (!reportsUsage) return null;
  return {
    input_tokens: inputTokens(usage),
    input_tokens_details: { cached_tokens: usage.cacheRead, cache_write_tokens: usage.cacheWrite },
    output_tokens: usage.output,
    output_tokens_details: { reasoning_tokens: usage.reasoning },
    total_tokens: inputTokens(usage) + usage.output,
  };
}
