export { ContextBuffer, type ContextBufferOptions } from "./buffer.ts";
export { requestDigest, toolsDigest } from "./digest.ts";
export * from "./projects/index.ts";
export { CACHE_LIFE_MS } from "./savings.ts";
export type { ContextStats } from "./tally.ts";
export type * from "./types.ts";
