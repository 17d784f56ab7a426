import { type Message, type Part, reuse, textPart, withParts } from "../../chat/index.ts";
import { reachesKept, roundsFrom } from "./rounds.ts";

/**
 * Claude's signature on a thinking block covers everything before it, so a mask step voids every block that exists by
 * then. Claude accepts a history without its oldest blocks. This gives the index before which they must go.
 *
 * It follows from `upTo` alone. A step keeps as few rounds as hold the last ten calls, so the round with which ten
 * calls are reached *without* the first kept one was certainly written after the step.
 */
export function voidThinkingEnd(messages: readonly Message[], upTo: number): number {
  const later = roundsFrom(messages, upTo).slice(1);
  return later[reachesKept(later)]?.start ?? messages.length;
}

/** The message without Claude's signed thinking. Other services need theirs back, and do not bind it to the history. */
export const withoutThinking = reuse((message: Message): Message => {
  const parts = message.parts.filter((part) => !isSignedByClaude(part));
  const emptied = parts.length === 0 && message.parts.length > 0;
  return withParts(message, emptied ? [textPart("[deltaproxy: old reasoning removed]")] : parts);
});

function isSignedByClaude(part: Part): boolean {
  if (part.type !== "reasoning" || !part.seal) return false;
  // OpenRouter relays Claude's signatures in `reasoning_details`, under this format name.
  return part.seal.dialect === "anthropic" || JSON.stringify(part.seal.data).includes('"anthropic-claude-');
}
