import type { Message } from "../../chat/index.ts";
import { HEAP_BYTES } from "../../store/index.ts";
import { type Folded, FoldedHistory } from "./history.ts";

export type { Folded } from "./history.ts";

/** Goes up with any change to what `fold` writes, since that would rewrite the prompts of running conversations. */
export const FOLD_RULES = 1;

const MAX_HISTORIES = 64;
const MAX_BYTES = Math.min(96 * 2 ** 20, HEAP_BYTES / 6);

/** Work that the next turn can continue, the most recent first. It never affects a result. */
let recent: FoldedHistory[] = [];

/**
 * Replaces runs of lines that the model can already see with markers, in the tool results of messages at index `from`
 * and later. A message's fold depends only on what precedes it, and unchanged messages stay the same objects.
 */
export function fold(messages: readonly Message[], { from }: { from: number }): Folded {
  const hasResults = messages.some(({ parts }, at) => at >= from && parts.some(({ type }) => type === "tool_result"));
  if (!hasResults) return { messages, savedTokens: 0, markers: 0 };
  const history = closestHistory(messages, from) ?? new FoldedHistory(from);
  const folded = history.fold(messages);
  remember(history);
  return folded;
}

/** One that would lose most of its work is left alone: it is likelier another conversation with the same opening. */
function closestHistory(messages: readonly Message[], from: number): FoldedHistory | undefined {
  let closest: FoldedHistory | undefined;
  let most = 0;
  for (const history of recent) {
    const shared = history.from === from ? history.shared(messages) : 0;
    if (shared > most && shared * 2 >= history.length) [closest, most] = [history, shared];
  }
  return closest;
}

function remember(latest: FoldedHistory): void {
  const others = recent.filter((history) => history !== latest);
  let bytes = 0;
  const kept = (latest.bytes > MAX_BYTES ? others : [latest, ...others]).filter((history) => {
    bytes += history.bytes;
    return bytes <= MAX_BYTES;
  });
  recent = kept.slice(0, MAX_HISTORIES);
}
