/** The rules that a request is shaped by: the configuration's for a new conversation, its own from then on. */

import type { ChatRequest } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import { requestDigest, shortHash } from "./digest.ts";
import { FOLD_RULES } from "./fold/index.ts";
import { type History, signedUpTo } from "./history.ts";
import type { ConversationState } from "./state.ts";
import type { Parent } from "./states.ts";
import type { ConversationHints } from "./types.ts";

export type ContextSettings = Config["context"];

/** A request as it arrived. */
export interface Arrival {
  readonly request: ChatRequest;
  readonly hints: ConversationHints;
  readonly history: History;
  readonly settings: ContextSettings;
}

/** The state that a request starts from, and whether it carries on an earlier one's. */
export function startingState(arrival: Arrival, parent?: Parent): { state: ConversationState; continues: boolean } {
  if (!parent || isStranger(arrival, parent)) return { state: begin(arrival), continues: false };
  const { history } = arrival;
  const { began, answer } = parent.state;
  if (began.at === history.end) {
    if (began.terms !== termsOf(arrival)) return { state: begin(arrival), continues: false };
    // A retry of an opening and a new conversation with the same words look alike. A fresh start serves both.
    if (history.end === history.opening) return { state: { ...begin(arrival), answer }, continues: false };
  }
  return { state: carryOn(arrival, parent), continues: true };
}

/** Signed history that shares only its opening words with a conversation of ours. */
function isStranger({ request, history }: Arrival, parent: Parent): boolean {
  return parent.at <= history.opening && parent.replies > 1 && !parent.confirmed && signedUpTo(request.messages) > 0;
}

function begin(arrival: Arrival): ConversationState {
  const { request, hints, history, settings } = arrival;
  const from = history.positionOf(signedUpTo(request.messages));
  return {
    id: shortHash(history.linkAt(history.opening) + (hints.session ?? "")),
    began: { at: history.end, terms: termsOf(arrival) },
    fold: (hints.fold ?? settings.fold) ? { rules: FOLD_RULES, from } : undefined,
    maskedUpTo: 0,
    inject: hints.inject ?? settings.inject,
    project: hints.project,
  };
}

/** A header may steer what is added from here on. It never changes what has been answered. */
function carryOn({ hints, history }: Arrival, { at, state }: Parent): ConversationState {
  const unsent = at === history.end ? history.unanswered() : at;
  let { fold } = state;
  // Markers made by other rules cannot be made again, so their results go whole.
  if (fold ? fold.rules !== FOLD_RULES : hints.fold) fold = { ...fold, rules: FOLD_RULES, from: unsent };
  if (fold && hints.fold === false) fold = { ...fold, until: fold.until ?? unsent };
  return { ...state, fold, inject: hints.inject ?? state.inject, project: hints.project ?? state.project };
}

function termsOf({ request, hints }: Arrival): string {
  return shortHash(JSON.stringify([hints.fold, hints.inject, hints.project, requestDigest(request.system)]));
}
