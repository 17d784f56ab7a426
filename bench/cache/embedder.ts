import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

/** The runtime is several hundred megabytes, so it is no dependency of the project. Git ignores this folder. */
const RUNTIME_DIR = fileURLToPath(new URL("../../.cache/bench-runtime/", import.meta.url));
const RUNTIME = "@huggingface/transformers";
const RUNTIME_VERSION = "4.3.2";
/** The ONNX export of sentence-transformers/all-MiniLM-L6-v2. */
const MINILM = "Xenova/all-MiniLM-L6-v2";
const BATCH = 16;

/** A service with OpenAI's embeddings API. */
export interface Embedder {
  readonly url: string;
  readonly model: string;
  readonly key?: string;
}

/** Serves the model on loopback until the process ends. The first run downloads it and its runtime. */
export async function serveMiniLm(): Promise<Embedder> {
  const extract = await loadRuntime().pipeline("feature-extraction", MINILM, { dtype: "fp32" });
  const server = createServer(async (request, response) => {
    const { input } = (await json(request)) as { input: string[] };
    const vectors: number[][] = (await extract(input, { pooling: "mean", normalize: true })).tolist();
    response.end(JSON.stringify({ data: vectors.map((embedding) => ({ embedding })) }));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`, model: MINILM };
}

function loadRuntime() {
  if (!existsSync(join(RUNTIME_DIR, "node_modules", RUNTIME))) {
    mkdirSync(RUNTIME_DIR, { recursive: true });
    const args = ["install", "--prefix", RUNTIME_DIR, "--ignore-scripts", `${RUNTIME}@${RUNTIME_VERSION}`];
    execFileSync("npm", args, { stdio: ["ignore", process.stderr, process.stderr] });
  }
  return createRequire(RUNTIME_DIR)(RUNTIME);
}

export async function embedAll(embedder: Embedder, texts: readonly string[]): Promise<Map<string, number[]>> {
  // A batch is padded to its longest text.
  const waiting = [...new Set(texts)].sort((a, b) => a.length - b.length);
  const vectors = new Map<string, number[]>();
  while (waiting.length > 0) {
    const input = waiting.splice(0, BATCH);
    for (const [index, vector] of (await embedBatch(embedder, input)).entries())
      vectors.set(input[index] ?? "", vector);
  }
  return vectors;
}

async function embedBatch({ url, model, key }: Embedder, input: readonly string[]): Promise<number[][]> {
  const response = await fetch(`${url.replace(/\/$/, "")}/embeddings`, {
    method: "POST",
    headers: { "content-type": "application/json", ...(key && { authorization: `Bearer ${key}` }) },
    body: JSON.stringify({ model, input }),
  });
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
  const { data } = (await response.json()) as { data: { embedding: number[] }[] };
  return data.map(({ embedding }) => embedding);
}
