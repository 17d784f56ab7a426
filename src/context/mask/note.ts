import {
  type ContentPart,
  estimateMessage,
  estimateParts,
  type Message,
  type Part,
  reuse,
  textOf,
  textPart,
  withParts,
} from "../../chat/index.ts";

/** A result stays unless it is this many times as long as its note. Short ones often say whether a step worked. */
const MIN_GAIN = 2;

/** The message with a note in place of each long tool result. */
export const withNotes = reuse((message: Message): Message => withParts(message, message.parts.map(maskPart)));

/** The tokens that masking this message would free. */
export function maskableTokens(message: Message): number {
  return estimateMessage(message) - estimateMessage(withNotes(message));
}

function maskPart(part: Part): Part {
  if (part.type !== "tool_result") return part;
  const content = [textPart(`[deltaproxy: old result removed (${describe(part.content)}); repeat the call to see it]`)];
  return estimateParts(part.content) > MIN_GAIN * estimateParts(content) ? { ...part, content } : part;
}

function describe(content: readonly ContentPart[]): string {
  const text = textOf(content).trimEnd();
  const images = content.filter(({ type }) => type === "image").length;
  const others = content.filter(({ type }) => type !== "image" && type !== "text").length;
  const counts = { line: text ? text.split("\n").length : 0, image: images, attachment: others };
  const named = Object.entries(counts).filter(([, count]) => count > 0);
  return named.map(([noun, count]) => `${count} ${noun}${count === 1 ? "" : "s"}`).join(", ") || "blank";
}
