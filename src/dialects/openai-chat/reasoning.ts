import {
  asArray,
  asObject,
  asString,
  isObject,
  type JsonObject,
  type ReasoningPart,
  type Seal,
} from "../../chat/index.ts";

/** Reasoning in a message or a delta. Chat has no field for it, so vendors chose three. */

export const REASONING_TEXT_FIELDS = ["reasoning_content", "reasoning"] as const;

export function reasoningText(message: JsonObject): string {
  // Some vendors send the same text in two fields.
  return asString(message.reasoning_content) || asString(message.reasoning) || detailsOf(message).map(textIn).join("");
}

function textIn(detail: JsonObject): string {
  return asString(detail.text) ?? asString(detail.summary) ?? "";
}

/** OpenRouter's blocks, which carry the signatures of the model behind it. */
export function detailsOf(message: JsonObject): JsonObject[] {
  return asArray(message.reasoning_details).filter(isObject);
}

/** One seal for each block. A stream gives a block in fragments, and a client may send it back either way. */
export function detailSeals(fragments: readonly JsonObject[]): Seal[] {
  const blocks: JsonObject[] = [];
  for (const fragment of fragments) {
    const last = blocks.at(-1);
    if (last && continues(last, fragment)) {
      const field = last.type === "reasoning.summary" ? "summary" : "text";
      blocks[blocks.length - 1] = { ...last, ...fragment, [field]: textIn(last) + textIn(fragment) };
    } else blocks.push(fragment);
  }
  return blocks.map((detail) => ({ dialect: "openai-chat", data: { detail } }));
}

function continues(block: JsonObject, fragment: JsonObject): boolean {
  return block.type === fragment.type && block.index === fragment.index && !block.signature && !block.data;
}

export function sealedDetails(seal: Seal | undefined): JsonObject[] {
  return seal?.dialect === "openai-chat" && isObject(seal.data.detail) ? [seal.data.detail] : [];
}

export function reasoningParts(message: JsonObject): ReasoningPart[] {
  const text = reasoningText(message);
  const seals = detailSeals(detailsOf(message));
  if (seals.length === 0) return text ? [{ type: "reasoning", text }] : [];
  return seals.map((seal, index) => ({ type: "reasoning", text: index === 0 ? text : "", seal }));
}

/** Gemini's compatible endpoint signs a tool call in its `extra_content`. */
export function callSeal(call: JsonObject): Seal | undefined {
  const signature = asString(asObject(asObject(call.extra_content).google).thought_signature);
  return signature ? { dialect: "openai-chat", data: { thought_signature: signature } } : undefined;
}

export function extraContent(seal: Seal | undefined): JsonObject | undefined {
  return seal?.dialect === "openai-chat" && seal.data.thought_signature ? { google: seal.data } : undefined;
}
