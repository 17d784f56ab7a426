import type { Budget, Purpose, Spender } from "../budget/index.ts";
import type { ReplyCache } from "../cache/index.ts";
import type { ChatRequest, Log, Tier } from "../chat/index.ts";
import type { Config, InjectMode } from "../config/index.ts";
import type { ContextBuffer, Conversation, ConversationHints, Shaped } from "../context/index.ts";
import type { EncodeOptions } from "../dialects/index.ts";
import type { Fleet } from "../endpoints/index.ts";
import type { Plan, Task } from "../routing/index.ts";
import type { Store } from "../store/index.ts";
import type { RequestRecord } from "./activity.ts";
import type { Seals } from "./seals/index.ts";

/** The parts that live as long as the proxy. */
export interface Services {
  /** The settings in force. A reload replaces them. */
  readonly config: Config;
  readonly log: Log;
  readonly store: Store;
  readonly fleet: Fleet;
  readonly budget: Budget;
  readonly context: ContextBuffer;
  readonly seals: Seals;
  readonly cache: ReplyCache;
}

/** Whoever holds a key, and what it allows. An absent limit is no limit. */
export interface Client extends Spender {
  /** Owns conversations, cached replies and stored responses. A new key of the same name has another. */
  readonly id: string;
  readonly rpm?: number;
  /** Models, endpoints and aliases. */
  readonly models?: readonly string[];
  readonly projects?: readonly string[];
  readonly inject?: InjectMode;
}

/** One request of a client, as admitted. */
export interface Exchange {
  readonly services: Services;
  readonly client: Client;
  /** Aborts when the client leaves, the console cancels the request or the proxy must stop. */
  readonly signal: AbortSignal;
  /** What has happened so far. Each phase adds to it. */
  readonly record: RequestRecord;
  readonly headers: EncodeOptions["clientHeaders"];
  readonly hints: ConversationHints;
  /** `X-Task-Tier` */
  readonly tier?: Tier;
  readonly traceparent?: string;
  /** A key that the client sent and that is not one of ours. */
  readonly providerKey?: string;
}

/** A chat request, ready to be sent. */
export interface Job extends Exchange {
  /** As decoded. `shaped.request` is what a model is sent. */
  readonly request: ChatRequest;
  readonly conversation: Conversation;
  readonly task: Task;
  readonly shaped: Shaped;
  readonly plan: Plan;
}

/** The ledger's heading for a call that is made for this exchange. */
export function purposeOf({ record, client }: Exchange, kind: Purpose["kind"], reason: string): Purpose {
  const { id: requestId, traceId, agent, conversation, tier } = record;
  return { requestId, traceId, kind, spender: client, agent, conversation, tier, reason };
}
