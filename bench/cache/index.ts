import { cpus } from "node:os";
import { Command } from "commander";
import { DEFAULT_THRESHOLD } from "../../src/cache/index.ts";
import { packVector, similarity } from "../../src/cache/vector.ts";
import { skipRedis, startRedis } from "../../test/support/redis.ts";
import { embedAll, serveMiniLm } from "./embedder.ts";
import { timeLookups } from "./lookup.ts";
import { codingPairs, type Pair, publicPairs, variedPairs } from "./pairs.ts";
import { queryOf, REPLY, withCache } from "./rig.ts";

type Vectors = ReadonlyMap<string, readonly number[]>;

const THRESHOLDS = [...new Set([0.6, 0.7, DEFAULT_THRESHOLD, 0.9, 0.95, 0.98])].sort();

/** Each pair has a scope of its own, since only its two questions are labelled against each other. */
function servedByCache(pairs: readonly Pair[], vectors: Vectors, threshold: number): Promise<Pair[]> {
  return withCache({ cache: { threshold } }, async (cache) => {
    const served: Pair[] = [];
    for (const [index, pair] of pairs.entries()) {
      const query = (text: string) => queryOf(`${index}`, text, vectors.get(text));
      await cache.put(query(pair.a), REPLY, "bench");
      if (await cache.find(query(pair.b))) served.push(pair);
    }
    return served;
  });
}

function servedByCosine(pairs: readonly Pair[], vectors: Vectors, threshold: number): Pair[] {
  const packed = (text: string): string => packVector(vectors.get(text) ?? []);
  return pairs.filter(({ a, b }) => similarity(packed(a), packed(b)) >= threshold);
}

async function printCurve(name: string, pairs: readonly Pair[], vectors: Vectors): Promise<void> {
  const count = (some: readonly Pair[], same: boolean): number => some.filter((pair) => pair.same === same).length;
  const share = (served: readonly Pair[], same: boolean): string =>
    `${((100 * count(served, same)) / count(pairs, same)).toFixed(1)}% (${count(served, same)})`;
  const rows: Record<string, object> = {};
  for (const threshold of THRESHOLDS) {
    const cached = await servedByCache(pairs, vectors, threshold);
    const near = servedByCosine(pairs, vectors, threshold);
    rows[threshold.toFixed(2)] = {
      "cache: paraphrases": share(cached, true),
      "cache: wrong": share(cached, false),
      "cosine alone: paraphrases": share(near, true),
      "cosine alone: wrong": share(near, false),
    };
  }
  console.log(`\n${name}: served of ${count(pairs, true)} paraphrases and ${count(pairs, false)} different pairs`);
  console.table(rows);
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
  "Coding, varied": variedPairs(heldOut),
  "Coding, plain": codingPairs(heldOut),
  ...(dataDir && { Quora: publicPairs(dataDir, "qqp", heldOut), PAWS: publicPairs(dataDir, "paws-wiki", heldOut) }),
};
const embedder = url ? { url, model, key: process.env.EMBEDDINGS_API_KEY } : await serveMiniLm();
console.log(`${embedder.model}; the default threshold is ${DEFAULT_THRESHOLD}`);
const texts = Object.values(sets).flatMap((pairs) => pairs.flatMap(({ a, b }) => [a, b]));
const vectors = await embedAll(embedder, texts);
for (const [name, pairs] of Object.entries(sets)) await printCurve(name, pairs, vectors);
await printLookups();
