/** The heaviest input that the limits let in, and endless replies, under a 256 MB heap: `npm run soak:limits`. */

import { parseArgs } from "node:util";
import { startFirehose } from "../../test/robustness/firehose.ts";
import { FLOODS } from "../../test/robustness/floods.ts";
import { LARGE_BODIES, type LargeBody } from "../../test/robustness/large-bodies.ts";
import { startSubject } from "../../test/robustness/subject.ts";

const { values } = parseArgs({
  options: {
    heap: { type: "string", default: "256" },
    // Just under what that heap takes of any text, of ASCII, and just under the limit for every heap.
    mb: { type: "string", multiple: true, default: ["18", "37", "63.9"] },
    only: { type: "string", default: "" },
  },
});
const AT_ONCE = 3;
const EMBEDDER = { capabilities: ["embedding"], price: { input: 0.001 } };

const floods = Object.keys(FLOODS);
const calm = await startFirehose();
const flooding = await Promise.all(Object.values(FLOODS).map(startFirehose));
const endpoints = {
  calm: { ...calm.endpoint, priority: 1, models: { ...calm.endpoint.models, e: EMBEDDER } },
  ...Object.fromEntries(flooding.map(({ endpoint }, index) => [`flood${index}`, endpoint])),
};
// One proxy meets all of them, so each trial finds whatever the earlier ones left behind.
const proxy = await startSubject({ endpoints, routing: { retries: 0 } }, Number(values.heap));

async function upload({ path, write }: LargeBody, megabytes: number): Promise<number[]> {
  const body = (seed: number) => Buffer.from(JSON.stringify(write(Math.floor(megabytes * 2 ** 20), seed)));
  const bodies = Array.from({ length: AT_ONCE }, (_, seed) => body(seed));
  return Promise.all(bodies.map(async (bytes) => (await proxy.post(path, bytes)).status));
}

async function askForFlood(model: string, stream: boolean): Promise<number> {
  const body = JSON.stringify({ model, stream, messages: [{ role: "user", content: "Go." }] });
  const response = await fetch(`${proxy.url}/v1/chat/completions`, { method: "POST", body });
  await response.body?.pipeTo(new WritableStream());
  return response.status;
}

async function trial(name: string, send: () => Promise<number[]>): Promise<void> {
  if (!new RegExp(values.only).test(name)) return;
  process.stdout.write(name.padEnd(48));
  const before = await proxy.vitals();
  // If the proxy has died, its last words say more than the broken connection does.
  const statuses = await send().catch((error) => proxy.vitals().then(() => Promise.reject(error)));
  const { cpuMs, heapMb } = await proxy.vitals();
  const seconds = ((cpuMs - before.cpuMs) / 1000).toFixed(1);
  console.log(`${statuses.sort().join(" ").padEnd(14)}${seconds} s of CPU, then ${heapMb.toFixed(0)} MB of heap`);
  const { status } = await proxy.ask("Still there?", { model: "calm/m" }, { "cache-control": "no-store" });
  if (statuses.includes(500) || status !== 200) throw new Error(`After it, a plain request got ${status}.`);
}

try {
  for (const [name, body] of Object.entries(LARGE_BODIES)) {
    for (const mb of body.fixedSize ? [undefined] : values.mb) {
      await trial(mb ? `${mb} MB: ${name}` : name, () => upload(body, Number(mb)));
    }
  }
  for (const [index, name] of floods.entries()) {
    await trial(`endless: ${name}`, () => Promise.all([true, false].map((s) => askForFlood(`flood${index}/m`, s))));
  }
} finally {
  await proxy.stop();
  for (const upstream of [calm, ...flooding]) upstream.close();
}
