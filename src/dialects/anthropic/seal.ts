import { asString, type JsonObject, type ReasoningPart, type Seal } from "../../chat/index.ts";

/**
 * Stands where a signature would, for reasoning that Anthropic did not sign: some clients replay a thinking block
 * without one as ordinary text. It never becomes a seal, so it never reaches an upstream.
 */
export const UNSIGNED = "deltaproxy-unsigned";

/** The seal of a `thinking` or `redacted_thinking` block. */
export function sealOf(block: JsonObject): Seal | undefined {
  const redacted = block.type === "redacted_thinking";
  const value = asString(redacted ? block.data : block.signature);
  if (!value || value === UNSIGNED) return undefined;
  return { dialect: "anthropic", data: redacted ? { redacted: value } : { signature: value } };
}

/** The block that Anthropic issued for this reasoning, if it did. */
export function sealedBlock({ text, seal }: Pick<ReasoningPart, "text" | "seal">): JsonObject | undefined {
  if (seal?.dialect !== "anthropic") return undefined;
  const { redacted, signature } = seal.data;
  return redacted ? { type: "redacted_thinking", data: redacted } : { type: "thinking", thinking: text, signature };
}

export function isThinking(block: JsonObject): boolean {
  return block.type === "thinking" || block.type === "redacted_thinking";
}
