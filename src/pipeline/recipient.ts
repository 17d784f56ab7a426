import type { Micros } from "../budget/index.ts";
import type { ChatEvent, JsonObject, Reply } from "../chat/index.ts";
import type { Frame } from "../dialects/index.ts";

/** Where a reply goes. `open` comes first and once, and after it no other model may take over. */
export interface Recipient {
  open(served: Served): void;
  /** Gives a promise when the client is behind, and the upstream should wait for it. */
  relay(pieces: readonly Piece[], signal: AbortSignal): Promise<void> | undefined;
  finish(answer: Answer): void;
}

/** Who serves the reply. The rest of the story is in the request's record. */
export interface Served {
  /** The model's name at its endpoint. */
  readonly modelId: string;
  readonly attempts: number;
  /** The model's place in the plan. */
  readonly fallbackIndex: number;
  readonly inputTokens: number;
  /** What the request asked for and this model could not take. */
  readonly dropped: readonly string[];
}

/** The events of one frame, with that frame when the client speaks the upstream's dialect. */
export interface Piece {
  readonly events: readonly ChatEvent[];
  readonly source?: Frame;
}

export type WholeReply = Reply & Required<Pick<Reply, "usage" | "stop">>;

export interface Answer {
  readonly reply: WholeReply;
  /** All attempts together. */
  readonly cost: Micros;
  /** The upstream's own unstreamed body, when the client speaks its dialect. */
  readonly source?: JsonObject;
}
