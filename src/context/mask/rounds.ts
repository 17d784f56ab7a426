import type { Message } from "../../chat/index.ts";

/** Results of at least this many of the latest calls are never masked. */
const KEPT_CALLS = 10;

/** One reply of the model that called tools. In the Responses dialect it spans several messages. */
export interface Round {
  /** The index of its first message. */
  readonly start: number;
  calls: number;
}

/** The rounds that begin at index `from` or later. */
export function roundsFrom(messages: readonly Message[], from: number): Round[] {
  const replies: Round[] = [];
  for (let at = from; at < messages.length; at++) {
    const message = messages[at];
    if (message?.role !== "assistant") continue;
    if (messages[at - 1]?.role !== "assistant") replies.push({ start: at, calls: 0 });
    const reply = replies.at(-1);
    if (reply) for (const part of message.parts) if (part.type === "tool_call") reply.calls++;
  }
  return replies.filter((reply) => reply.calls > 0);
}

/** The position in `rounds` at which the calls, counted from the first, reach `KEPT_CALLS`; else -1. */
export function reachesKept(rounds: readonly Round[]): number {
  let calls = 0;
  return rounds.findIndex((round) => {
    calls += round.calls;
    return calls >= KEPT_CALLS;
  });
}
