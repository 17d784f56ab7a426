import type { ChatRequest, Part, Tier, Usage } from "../chat/index.ts";
import type { InjectMode } from "../config/index.ts";

/** What the request's headers and key say about its conversation. */
export interface ConversationHints {
  /** The client key's name. Conversations of different keys never meet. */
  readonly owner: string;
  /** `X-Session-Key`, or the agent's own session header. */
  readonly session?: string;
  /** `X-Fold` */
  readonly fold?: boolean;
  /** `X-Inject-Context`, else the key's default. */
  readonly inject?: InjectMode;
  /** `X-Project` */
  readonly project?: string;
  /** The projects that the key may read. Absent: all. */
  readonly allowedProjects?: readonly string[];
}

/** One request's view of its conversation. */
export interface Conversation {
  /** The same for every turn, also after a restart. */
  readonly id: string;
  /** The latest answered request that this one extends or repeats. */
  readonly previous?: Turn;
  /** Folds, injects and masks. When its store or a project fails, that costs only the feature. */
  shape(options: ShapeOptions): Promise<Shaped>;
  /** The last resort before refusing for size: masks old results. `undefined` when that would free nothing. */
  maskToFit(): Promise<Shaped | undefined>;
  /**
   * Notes how the shaped request was answered, and gives the net savings in money. Never rejects.
   * `reply` is the reply's parts: conversations that open with the same words are told apart by them.
   */
  answered(turn: Turn, usage: Usage, rates: InputRates, reply?: readonly Part[]): Promise<ContextSavings>;
}

/** How a request was answered: what the next turn's routing wants to know. */
export interface Turn {
  readonly at: number;
  /** `endpoint/model` */
  readonly model: string;
  readonly keyId: string;
  readonly tier: Tier;
  /** Our estimate of the prompt, and what the upstream reported, if it did. */
  readonly estimatedTokens: number;
  readonly reportedTokens?: number;
  /** Replies in a row whose tool calls were invalid. */
  readonly invalidCalls: number;
}

/** Micro-dollars per token. */
export interface InputRates {
  readonly input: number;
  readonly cacheRead: number;
  readonly cacheWrite: number;
}

export interface ShapeOptions {
  /** The model that would serve the request as it came. Asked only to size a baseline or to price a mask step. */
  likelyModel(): { readonly contextWindow: number; readonly rates: InputRates } | undefined;
  /** The request will not be sent, so nothing is stored. */
  readonly dryRun?: boolean;
}

export type ContextPart = "fold" | "mask" | "inject";

export type SavedTokens = Readonly<Record<ContextPart, number>>;

export interface Shaped {
  readonly request: ChatRequest;
  /** Estimated tokens that each part took out of this prompt. Injection adds some, so its figure is negative. */
  readonly savedTokens: SavedTokens;
  /** Set when project text is in the prompt. */
  readonly project?: { readonly name: string; readonly version: string };
  /** What was done for this turn, in a few words each, without prompt text. */
  readonly notes: readonly string[];
}

export type ContextSavings = Readonly<Record<ContextPart, { readonly tokens: number; readonly micros: number }>>;
