import {
  asArray,
  asObject,
  asString,
  type Json,
  type JsonObject,
  type ReasoningPart,
  type Seal,
} from "../../chat/index.ts";

/** Between the parts of a summary, and between two messages of one reply. */
export const PARAGRAPH = "\n\n";

/** OpenAI shows a summary. Open models show the reasoning itself, as `content`. */
export function reasoningText(item: JsonObject): string {
  const textIn = (parts: Json | undefined): string =>
    asArray(parts)
      .map((part) => asString(asObject(part).text))
      .filter(Boolean)
      .join(PARAGRAPH);
  return textIn(item.summary) || textIn(item.content);
}

export function sealOf(item: JsonObject): Seal | undefined {
  const content = asString(item.encrypted_content);
  if (!content) return undefined;
  return { dialect: "openai-responses", data: { id: asString(item.id), encrypted_content: content } };
}

/** The item that was issued for this reasoning, if this dialect issued it. */
export function sealedItem({ text, seal }: ReasoningPart): JsonObject | undefined {
  if (seal?.dialect !== "openai-responses") return undefined;
  return { type: "reasoning", ...seal.data, summary: text ? [{ type: "summary_text", text }] : [] };
}
