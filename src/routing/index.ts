export { analyse } from "./analysis/index.ts";
export { LEAST_OUTPUT_TOKENS, LEAST_PLAUSIBLE_SHARE } from "./fit.ts";
export { type Listing, listModels } from "./listing.ts";
export { noCandidate, planRoute } from "./plan.ts";
export { isAlias, namedModels, select, spelling, whyLocalOnly } from "./selector.ts";
export { defineTask } from "./task.ts";
export type * from "./types.ts";
