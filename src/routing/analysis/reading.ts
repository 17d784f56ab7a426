import { type Action, type Concept, findConcepts, isAction, isHazard } from "./lexicon/index.ts";
import { type Prose, proseOf } from "./prose.ts";
import { wordCount, wordsOf } from "./words.ts";

const MAX_WORDS = 300;

/** All that is known of an ask before it is rated. */
export interface Reading {
  readonly prose: Prose;
  readonly words: readonly string[];
  /** In words of English. */
  readonly length: number;
  readonly concepts: ReadonlySet<Concept>;
  /** The first thing asked for, which governs the rest: "explain the deadlock" is not "fix the deadlock". */
  readonly lead?: Action;
  /** The lead stands at the very start, where a word is surely a verb or a question word. */
  readonly opensWithLead: boolean;
  /** How often a hard kind of problem, or a symptom of one, is named. */
  readonly hazards: number;
  /** A pasted log or a quotation names a hard kind of problem. */
  readonly pastedHazard: boolean;
}

export function read(ask: string): Reading {
  const prose = proseOf(ask);
  const all = wordsOf(prose.text);
  const words = all.length > MAX_WORDS ? [...all.slice(0, MAX_WORDS / 2), ...all.slice(-MAX_WORDS / 2)] : all;
  const found = findConcepts(words);
  const meanings = found.map(({ meaning }) => meaning);
  const actions = meanings.filter(isAction);
  // A greeting that comes with a request is only manners.
  const lead = actions.includes("spell") ? "spell" : (actions.find((action) => action !== "greet") ?? actions[0]);
  return {
    prose,
    words,
    length: wordCount(words),
    concepts: new Set(meanings.filter((meaning) => meaning !== "greet" || lead === "greet")),
    lead,
    opensWithLead: found.some(({ meaning, at }) => meaning === lead && at < 3),
    hazards: meanings.filter(isHazard).length,
    pastedHazard: findConcepts(wordsOf(prose.pasted)).some(({ meaning }) => isHazard(meaning)),
  };
}
