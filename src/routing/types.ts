import type { Capability, ChatRequest, Intent, Tier } from "../chat/index.ts";
import type { Model } from "../endpoints/index.ts";

/** What the words of a request say about it. */
export interface Analysis {
  readonly tier: Tier;
  /** From 0 (easy) to 1. */
  readonly score: number;
  readonly intent: Intent;
  /** Why, in a few words each. They reach logs and the ledger, so they never quote the prompt. */
  readonly reasons: readonly string[];
  /** Another tier is about as likely. */
  readonly unsure: boolean;
  /** The words say only to go on, so the conversation's tier holds. */
  readonly continues: boolean;
  /** What the person last asked, without the agent's wrapping. */
  readonly ask: string;
  /** The newest message is a tool's result, not a person's turn. */
  readonly inToolLoop: boolean;
}

/** The analysis, after headers, rules and the conversation have had their say. */
export interface Task extends Analysis {
  /** The model, alias or tier to choose from. */
  readonly selector: string;
  /** A model without these cannot serve. */
  readonly needs: readonly Capability[];
  /** A model with these goes first. */
  readonly wishes: readonly Capability[];
  /** A model that this conversation is being moved away from. */
  readonly escalatedFrom?: string;
  /** Set when the request must stay on the user's machines: the reason. */
  readonly localOnly?: string;
}

export interface Candidate {
  readonly model: Model;
  /** Why it stands where it does. */
  readonly reason: string;
  /** The estimated prompt, as this model counts it. */
  readonly inputTokens: number;
  /** The cap on each choice, clamped to the model and its window. Absent: none need be sent. */
  readonly outputTokens?: number;
  /** For the call to come, given what the model has cached. */
  readonly expectedMicros: number;
}

export interface PassedOver {
  readonly model: Model;
  readonly cause: "excluded" | "forbidden" | "incapable" | "too_small";
  readonly reason: string;
}

export interface Plan {
  /** In the order to try. */
  readonly candidates: readonly Candidate[];
  readonly passedOver: readonly PassedOver[];
  readonly request: ChatRequest;
  /** Our own estimate of the prompt, before any correction from reported usage. */
  readonly estimatedTokens: number;
}
