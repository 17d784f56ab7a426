import { type Message, type Part, reuse } from "../chat/index.ts";
import { digestMessage, shortHash } from "./digest.ts";

/**
 * A place in a conversation: how many messages that say something come before it. An index would not do, because it
 * moves when a client drops old reasoning.
 */
export type Position = number;

interface Entry {
  readonly message: Message;
  readonly index: number;
  /** The hash of the owner, this message and all before it. */
  readonly link: string;
}

const linkOf = reuse((message: Message, before: string): string => shortHash(before + digestMessage(message)));

/** A request's messages as a hash chain. The system prompt and the tools stay out: agents change them on resume. */
export class History {
  /** After the newest user message. What follows it, such as a prefill, will not come back in the same form. */
  readonly end: Position;
  /** Before the first reply. */
  readonly opening: Position;
  readonly #root: string;
  readonly #entries: Entry[] = [];

  constructor(owner: string, messages: readonly Message[]) {
    this.#root = shortHash(owner);
    let link = this.#root;
    for (const [index, message] of messages.entries()) {
      if (digestMessage(message) === "") continue;
      link = linkOf(message, link);
      this.#entries.push({ message, index, link });
    }
    this.end = this.#entries.findLastIndex(({ message }) => message.role === "user") + 1;
    const firstReply = this.#entries.findIndex(({ message }) => message.role === "assistant");
    this.opening = firstReply < 0 ? this.end : Math.min(firstReply, this.end);
  }

  linkAt(position: Position): string {
    return this.#entries[position - 1]?.link ?? this.#root;
  }

  /** The index that follows the last message before the position. */
  indexAt(position: Position): number {
    return (this.#entries[position - 1]?.index ?? -1) + 1;
  }

  positionOf(index: number): Position {
    return this.#entries.findLastIndex((entry) => entry.index < index) + 1;
  }

  /** Where the messages begin that no reply has followed yet. */
  unanswered(): Position {
    return this.#entries.findLastIndex(({ message }, at) => at < this.end && message.role === "assistant") + 1;
  }

  /** The parts of each reply after the position. Some dialects spread one reply over several messages. */
  repliesAfter(position: Position): Part[][] {
    const replies: Part[][] = [];
    let open: Part[] | undefined;
    for (const { message } of this.#entries.slice(position, this.end)) {
      if (message.role !== "assistant") open = undefined;
      else if (open) for (const part of message.parts) open.push(part);
      else {
        open = [...message.parts];
        replies.push(open);
      }
    }
    return replies;
  }
}

/** The index that follows the last message with signed reasoning, or 0. A signature binds all that came before it. */
export function signedUpTo(messages: readonly Message[]): number {
  return messages.findLastIndex(({ parts }) => parts.some((part) => part.type === "reasoning" && part.seal)) + 1;
}
