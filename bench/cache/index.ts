import { cpus } from "node:os";
import { Command } from "commander";
import { DEFAULT_THRESHOLD } from "../../src/cache/index.ts";
import { packVector, similarity } from "../../src/cache/vector.ts";
import { skipRedis, startRedis } from "../../test/support/redis.ts";
import { type Embedder, embedAll, serveMiniLm } from "./embedder.ts";
import { timeLookups } from "./lookup.ts";
import { codingPairs, type Pair, publicPairs } from "./pairs.ts";
import { queryOf, REPLY, withCache } from "./rig.ts";

const THRESHOLDS = [...new Set([0.7, DEFAULT_THRESHOLD, 0.85, 0.9, 0.95, 0.98])].sort();

interface Scored {
  readonly same: boolean;
  readonly cosine: number;
  /** The highest threshold at which the cache serves the second question from the first. */
  readonly servedUpTo: number;
}

/** Each pair has a scope of its own, since only its two questions are labelled against each other. */
async function score(pairs: readonly Pair[], embedder: Embedder): Promise<Scored[]> {
  const texts = pairs.flatMap(({ a, b }) => [a, b]);
  const vectors = await embedAll(embedder, texts);
  const packed = (text: string): string => packVector(vectors.get(text) ?? []);
  return withCache({ cache: { threshold: 0 } }, async (cache) => {
    const scored: Scored[] = [];
    for (const [index, { a, b, same }] of pairs.entries()) {
      await cache.put(queryOf(`${index}`, a, vectors.get(a)), REPLY, "bench");
      const hit = await cache.find(queryOf(`${index}`, b, vectors.get(b)));
      scored.push({ same, cosine: similarity(packed(a), packed(b)), servedUpTo: hit ? (hit.similarity ?? 1) : -1 });
    }
    return scored;
  });
}

function printCurve(name: string, scored: readonly Scored[]): void {
  const share = (same: boolean, measure: "cosine" | "servedUpTo", threshold: number): string => {
    const among = scored.filter((pair) => pair.same === same);
    const served = among.filter((pair) => pair[measure] >= threshold).length;
    return `${((100 * served) / among.length).toFixed(1)}% (${served})`;
  };
  const row = (threshold: number) => ({
    "cache: paraphrases": share(true, "servedUpTo", threshold),
    "cache: wrong": share(false, "servedUpTo", threshold),
    "cosine alone: paraphrases": share(true, "cosine", threshold),
    "cosine alone: wrong": share(false, "cosine", threshold),
  });
  const paraphrases = scored.filter(({ same }) => same).length;
  console.log(`\n${name}: served of ${paraphrases} paraphrases and ${scored.length - paraphrases} different pairs`);
  console.table(Object.fromEntries(THRESHOLDS.map((threshold) => [threshold.toFixed(2), row(threshold)])));
}

async function printLookups(): Promise<void> {
  const redis = skipRedis ? undefined : await startRedis();
  console.log(`\nA semantic hit among 10,000 entries, on ${cpus()[0]?.model}`);
  console.table({ SQLite: await timeLookups(), ...(redis && { Redis: await timeLookups(redis.url) }) });
  await redis?.stop();
}

const command = new Command("npm run bench:cache --")
  .description("How many paraphrases the reply cache serves, and how many different questions")
  .argument("[data-dir]", "holds pairs/qqp.jsonl and pairs/paws-wiki.jsonl; without it, only the coding pairs run")
  .option("--url <url>", "an OpenAI-style embeddings API in place of all-MiniLM-L6-v2; its key is EMBEDDINGS_API_KEY")
  .option("--model <name>", "the model at that URL", "all-minilm")
  .option("--held-out", "only the rows that the guards were not tuned on", false)
  .parse();
const { url, model, heldOut } = command.opts<{ url?: string; model: string; heldOut: boolean }>();
const [dataDir] = command.args;
const sets = {
  Coding: codingPairs(heldOut),
  ...(dataDir && { Quora: publicPairs(dataDir, "qqp", heldOut), PAWS: publicPairs(dataDir, "paws-wiki", heldOut) }),
};
const embedder = url ? { url, model, key: process.env.EMBEDDINGS_API_KEY } : await serveMiniLm();
console.log(`${embedder.model}; the default threshold is ${DEFAULT_THRESHOLD}`);
for (const [name, pairs] of Object.entries(sets)) printCurve(name, await score(pairs, embedder));
await printLookups();
