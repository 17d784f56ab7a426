import { queryOf, REPLY, withCache } from "./rig.ts";

const ENTRIES = 10_000;
const LOOKUPS = 500;
/** Questions that differ only in these are filed together, so every topic is full and all of it must be compared. */
const VERBS =
  `create delete get show find check calculate convert change update set add replace copy merge sort save undo
  restore fix debug catch iterate run call start restart kill enable disable limit plot`.split(/\s+/);
const VECTOR = Array.from({ length: 384 }, (_, index) => Math.sin(index));

/** Times semantic hits, the longest way through a lookup, in a full cache of one scope. Embedding takes no time here. */
export function timeLookups(redisUrl?: string): Promise<Record<string, string>> {
  const ask = (frame: string, index: number) => {
    const [verb, topic] = [VERBS[index % VERBS.length], Math.floor(index / VERBS.length)];
    return queryOf("one", `${frame} ${verb} the output of job ${topic} in Python?`, VECTOR);
  };
  return withCache({ redis: { url: redisUrl }, cache: { max_entries: ENTRIES } }, async (cache) => {
    for (let index = 0; index < ENTRIES; index++) await cache.put(ask("How do I", index), REPLY, "bench");
    const times: number[] = [];
    const cpuBefore = process.cpuUsage();
    for (let index = 0; index < ENTRIES; index += ENTRIES / LOOKUPS) {
      const start = performance.now();
      const hit = await cache.find(ask("How can I", index));
      times.push(performance.now() - start);
      if (hit?.kind !== "semantic") throw new Error(`Entry ${index} was not found.`);
    }
    const { user, system } = process.cpuUsage(cpuBefore);
    times.sort((a, b) => a - b);
    const at = (share: number): string => (times[Math.floor(times.length * share)] ?? 0).toFixed(2);
    return {
      "median ms": at(0.5),
      "99th percentile ms": at(0.99),
      "own CPU ms": ((user + system) / 1000 / LOOKUPS).toFixed(2),
    };
  });
}
