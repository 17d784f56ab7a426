import { DAY_MS } from "../chat/index.ts";
import type { InjectMode } from "../config/index.ts";
import type { Position } from "./history.ts";
import type { SavedTokens, Turn } from "./types.ts";

/** How long after its last request a conversation can be resumed. */
export const CONVERSATION_TTL_MS = 30 * DAY_MS;

/** All that is needed to send a conversation again exactly as it was sent. It holds no prompt text. */
export interface ConversationState {
  readonly id: string;
  /** The first request that we saw: where it ended, and a hash of its headers and system prompt. */
  readonly began: { readonly at: Position; readonly terms: string };
  /** Which results are folded, and by which version of the rules. Absent: none. */
  readonly fold?: { readonly rules: number; readonly from: Position; readonly until?: Position };
  readonly maskedUpTo: Position;
  readonly inject: InjectMode;
  /** The project that `X-Project` last named. */
  readonly project?: string;
  readonly injected?: Injected;
  readonly answer?: Answer;
}

/** How far a conversation has followed a project. */
export interface Injected {
  readonly project: string;
  readonly version: string;
  /** It has had a baseline. */
  readonly full: boolean;
  /** The id of the newest injection, which leads to the earlier ones. */
  readonly last?: string;
}

/** The latest answered request. */
export interface Answer {
  readonly turn: Turn;
  readonly reply?: string;
  readonly saved: SavedTokens;
  readonly maskedUpTo: Position;
  readonly promptTokens: number;
  /** What the provider said that it had read from its cache or written to it. */
  readonly cachedTokens: number;
  readonly head: PromptHead;
}

/** Hashes of what a provider's cache depends on besides the messages. */
export type PromptHead = Readonly<Record<"tools" | "system" | "settings", string>>;
