export { HEAP_BYTES, HeapShare } from "./heap-share.ts";
export { hasProcessEnded, takeProcessLock } from "./process-lock.ts";
export { RedisStore } from "./redis.ts";
export { REDIS_PREFIX, RedisConnection } from "./redis-connection.ts";
export { type Sql, SqliteStore } from "./sqlite.ts";
export { openState, type PartHealth, type State, type StateHealth } from "./state.ts";
export * from "./store.ts";
