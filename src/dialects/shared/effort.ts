import type { Effort, ReasoningRequest } from "../../chat/index.ts";

const LOW_BUDGET = 4096;
const MEDIUM_BUDGET = 16_384;

/** The nearest of the three levels that every vendor knows. */
export function commonLevel({ effort, budgetTokens }: ReasoningRequest): Effort | undefined {
  if (effort) return effort === "minimal" ? "low" : effort === "xhigh" || effort === "max" ? "high" : effort;
  if (budgetTokens === undefined) return undefined;
  return budgetTokens <= LOW_BUDGET ? "low" : budgetTokens <= MEDIUM_BUDGET ? "medium" : "high";
}
