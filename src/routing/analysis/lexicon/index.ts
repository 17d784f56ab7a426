import { phraseFinder } from "../phrases.ts";
import { ACTIONS } from "./actions.ts";
import { HAZARDS } from "./hazards.ts";
import { SUBJECTS } from "./subjects.ts";

const CONCEPTS = { ...ACTIONS, ...SUBJECTS, ...HAZARDS };

export type Action = keyof typeof ACTIONS;
export type Concept = keyof typeof CONCEPTS;

export const findConcepts = phraseFinder<Concept>(CONCEPTS);

export function isAction(concept: Concept): concept is Action {
  return concept in ACTIONS;
}

export function isHazard(concept: Concept): boolean {
  return concept in HAZARDS;
}
