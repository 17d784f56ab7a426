import { asArray, asObject, asString, type ChatEvent, type Json, type JsonObject } from "../../chat/index.ts";
import type { ContentReader } from "./read.ts";
import { CallReader } from "./read-calls.ts";
import { detailSeals, detailsOf, reasoningText } from "./reasoning.ts";

const OPAQUE_FIELDS = ["audio", "images", "function_call"];

/** Reads the deltas of a Chat choice, or its whole message as if that were the only one. */
export function chatContentReader(): ContentReader {
  const calls = new CallReader();
  const fragments: JsonObject[] = [];
  /** What came while a call was open. */
  const held: ChatEvent[] = [];
  const seals = (): ChatEvent[] => detailSeals(fragments.splice(0)).map((seal) => ({ type: "seal", seal }));

  return {
    read(choice) {
      const delta = asObject(choice.delta ?? choice.message);
      const events: ChatEvent[] = [];
      const prose = calls.busy ? held : events;
      const reasoning = reasoningText(delta) + thinkingIn(delta.content);
      if (reasoning) prose.push({ type: "reasoning", text: reasoning });
      for (const fragment of detailsOf(delta)) fragments.push(fragment);

      const text = textIn(delta.content) || asString(delta.refusal);
      if (text) prose.push(...seals(), { type: "text", text });
      for (const label of OPAQUE_FIELDS) if (delta[label]) prose.push({ type: "opaque", label });

      for (const call of asArray(delta.tool_calls).map(asObject)) {
        if (!calls.busy) events.push(...seals());
        if (call.custom) (calls.busy ? held : events).push({ type: "opaque", label: "custom" });
        else if (call.function || call.id) calls.add(call, !choice.delta);
      }
      return [...events, ...calls.drain(false)];
    },
    end: () => [...calls.drain(true), ...held, ...seals()],
  };
}

/** Mistral's reasoning models give their content as parts. */
function textIn(content: Json | undefined): string {
  return (
    asString(content) ??
    asArray(content)
      .map((part) => asString(asObject(part).text) ?? "")
      .join("")
  );
}

function thinkingIn(content: Json | undefined): string {
  return asArray(content)
    .map((part) => textIn(asObject(part).thinking))
    .join("");
}
