import { asArray, asObject, type ChatEvent, type Json, type JsonObject, without } from "../../chat/index.ts";
import { extraContent, REASONING_TEXT_FIELDS, sealedDetails } from "./reasoning.ts";
import type { ContentWriter } from "./write-stream.ts";

/** What the events say, so that the upstream's copy is not passed on. */
const FROM_EVENTS = ["role", "content", "tool_calls", ...REASONING_TEXT_FIELDS];

/** Writes the deltas of one Chat reply, numbering its tool calls from zero. */
export class DeltaWriter implements ContentWriter {
  readonly empty = { delta: {} };
  #opened = false;
  #hasSource = false;
  #reasoningFields: readonly string[] = ["reasoning_content"];
  #calls = 0;
  #openCall = 0;
  /** The upstream's first delta of each call that has no event yet, by id. */
  readonly #sourceCalls = new Map<Json | undefined, JsonObject>();
  /** Our number for the call to a custom tool that is being passed on. */
  #customCall = 0;

  write(events: readonly ChatEvent[], choice: JsonObject | undefined): JsonObject[] {
    const source = asObject(choice?.delta);
    if (choice) this.#note(source);
    // A refusal was read as text, and is passed on in its own field.
    const shown = source.refusal && !source.content ? events.filter((event) => event.type !== "text") : events;
    const deltas = [...shown.flatMap((event) => this.#deltas(event)), ...this.#customDeltas(source)];
    const own = without(source, FROM_EVENTS);
    if (Object.values(own).some((value) => value !== null)) deltas[0] = { ...own, ...deltas[0] };
    if (!this.#opened) deltas[0] = { role: "assistant", content: "", ...deltas[0] };
    this.#opened = true;
    return deltas.map((delta) => ({ delta }));
  }

  #note(source: JsonObject): void {
    this.#hasSource = true;
    const used = REASONING_TEXT_FIELDS.filter((field) => source[field]);
    if (used.length > 0) this.#reasoningFields = used;
    for (const call of asArray(source.tool_calls).map(asObject)) {
      if (call.id && !this.#sourceCalls.has(call.id)) this.#sourceCalls.set(call.id, call);
    }
  }

  #deltas(event: ChatEvent): JsonObject[] {
    switch (event.type) {
      case "text":
        return [{ content: event.text }];
      case "reasoning":
        return [Object.fromEntries(this.#reasoningFields.map((field) => [field, event.text]))];
      case "seal":
        // The upstream's own fragments have been passed on as they came.
        return this.#hasSource ? [] : sealedDetails(event.seal).map((detail) => ({ reasoning_details: [detail] }));
      case "tool_call": {
        this.#openCall = this.#calls++;
        const call = {
          extra_content: extraContent(event.seal),
          ...this.#sourceCalls.get(event.id),
          index: this.#openCall,
          id: event.id,
          type: "function",
          function: { name: event.name, arguments: "" },
        };
        this.#sourceCalls.delete(event.id);
        return [{ tool_calls: [call] }];
      }
      case "tool_arguments":
        return [{ tool_calls: [{ index: this.#openCall, function: { arguments: event.text } }] }];
      default:
        return [];
    }
  }

  #customDeltas(source: JsonObject): JsonObject[] {
    return customCalls(source).map((call) => {
      if (call.id) this.#customCall = this.#calls++;
      return { tool_calls: [{ ...call, index: this.#customCall }] };
    });
  }
}

/** Calls to custom tools take free text, which no event carries. */
export function customCalls(message: JsonObject): JsonObject[] {
  return asArray(message.tool_calls)
    .map(asObject)
    .filter((call) => call.custom);
}
