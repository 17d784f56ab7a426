export { DEFAULT_THRESHOLD, ReplyCache, type ReplyCacheOptions } from "./reply-cache.ts";
export type * from "./types.ts";
