import type { Tier } from "../../chat/index.ts";
import type { Concept } from "./lexicon/index.ts";

const MAX_REASONS = 2;

/** For each tier, the concepts that speak for it, the most telling first. */
const SIGNS: Record<Tier, Readonly<Record<string, readonly Concept[]>>> = {
  trivial: {
    "a greeting": ["greet"],
    "a spelling fix": ["spell"],
    "a quick question": ["question"],
    "a tiny edit": ["rename", "tidy", "adjust", "remove", "detail"],
  },
  operational: {
    "an explanation": ["explain", "summarise", "why"],
    "a look-up": ["look", "question", "howTo"],
    "a command to run": ["run"],
  },
  standard: {
    "a bug to fix": ["fix", "fault"],
    "something to build": ["make", "add"],
    "tests to write": ["tests"],
    "a local rework": ["improve", "refactor", "convert"],
  },
  complex: {
    "a restructuring": ["restructure", "refactor"],
    "work across the codebase": ["everywhere"],
    "system design": ["design", "system"],
  },
  deep: {
    concurrency: ["race", "concurrent"],
    "a memory or corruption fault": ["memory"],
    "a security analysis": ["security"],
    "a proof or a hard algorithm": ["prove", "theory"],
    "distributed state": ["distributed"],
    "a fault that is hard to reproduce": ["elusive"],
    "a hard diagnosis": ["strain", "diagnose"],
  },
};

/** Fixed words only: reasons are logged, and prompts must not be. */
export function reasonsFor(tier: Tier, concepts: ReadonlySet<Concept>): string[] {
  const reasons = Object.entries(SIGNS[tier])
    .filter(([, signs]) => signs.some((sign) => concepts.has(sign)))
    .map(([reason]) => reason);
  return reasons.length > 0 ? reasons.slice(0, MAX_REASONS) : [`worded like other ${tier} requests`];
}
