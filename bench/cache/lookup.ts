import { queryOf, REPLY, withCache } from "./rig.ts";

const ENTRIES = 10_000;
const LOOKUPS = 500;
const VECTOR = Array.from({ length: 384 }, (_, index) => Math.sin(index));

/** Times semantic hits, the longest way through a lookup, in a full cache of one scope. Embedding takes no time here. */
export function timeLookups(redisUrl?: string): Promise<{ "median ms": string; "99th percentile ms": string }> {
  const ask = (frame: string, index: number) => queryOf("one", `${frame} fix error ${index} in the parser?`, VECTOR);
  return withCache({ redis: { url: redisUrl }, cache: { max_entries: ENTRIES } }, async (cache) => {
    for (let index = 0; index < ENTRIES; index++) await cache.put(ask("How do I", index), REPLY, "bench");
    const times: number[] = [];
    for (let index = 0; index < ENTRIES; index += ENTRIES / LOOKUPS) {
      const start = performance.now();
      const hit = await cache.find(ask("How can I", index));
      times.push(performance.now() - start);
      if (hit?.kind !== "semantic") throw new Error(`Entry ${index} was not found.`);
    }
    times.sort((a, b) => a - b);
    const at = (share: number): string => (times[Math.floor(times.length * share)] ?? 0).toFixed(2);
    return { "median ms": at(0.5), "99th percentile ms": at(0.99) };
  });
}
