import { estimateMessage, type Message } from "../../chat/index.ts";
import { withNotes } from "./note.ts";
import { voidThinkingEnd, withoutThinking } from "./thinking.ts";

export { type MaskStepOptions, nextMaskStep } from "./step.ts";

export interface Masked {
  readonly messages: readonly Message[];
  /** An estimate. */
  readonly savedTokens: number;
}

/**
 * Puts a one-line note in place of each long tool result before index `upTo`, and leaves out the signed thinking that
 * this voids. `upTo` comes from `nextMaskStep`. Every message keeps its index, and its object from turn to turn.
 */
export function mask(messages: readonly Message[], upTo: number): Masked {
  const changes = messages.some((message, at) => at < upTo && withNotes(message) !== message);
  if (!changes) return { messages, savedTokens: 0 };
  const thinkingEnd = voidThinkingEnd(messages, upTo);
  let savedTokens = 0;
  const masked = messages.map((message, at) => {
    const noted = at < upTo ? withNotes(message) : message;
    const sent = at < thinkingEnd ? withoutThinking(noted) : noted;
    savedTokens += estimateMessage(message) - estimateMessage(sent);
    return sent;
  });
  return { messages: masked, savedTokens };
}
