/** The heaviest input that the limits let in, and endless replies, under a 256 MB heap: `npm run soak:limits [NAME]`. */

import { parseArgs } from "node:util";
import { type Flood, startFirehose } from "../../test/robustness/firehose.ts";
import { FLOODS } from "../../test/robustness/floods.ts";
import { LARGE_BODIES, type LargeBody } from "../../test/robustness/large-bodies.ts";
import { type Subject, startSubject } from "../../test/robustness/subject.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { heap: { type: "string", default: "256" }, mb: { type: "string", default: "63.9" } },
});
const AT_ONCE = 4;

/** Gives the statuses that the client saw. */
type Trial = (proxy: Subject) => Promise<string>;

function upload({ path, write }: LargeBody): Trial {
  return async (proxy) => {
    const body = (seed: number) => Buffer.from(JSON.stringify(write(Math.floor(Number(values.mb) * 2 ** 20), seed)));
    const send = async (bytes: Buffer) => (await proxy.post(path, bytes)).status;
    const alone = await send(body(0));
    const together = await Promise.all(Array.from({ length: AT_ONCE }, (_, seed) => body(seed + 1)).map(send));
    return `${alone}, then ${together.sort().join(" ")}`;
  };
}

async function askForFlood(proxy: Subject): Promise<string> {
  const ask = async (stream: boolean) => {
    const body = JSON.stringify({ model: "flood/m", stream, messages: [{ role: "user", content: "Go." }] });
    const response = await fetch(`${proxy.url}/v1/chat/completions`, { method: "POST", body });
    await response.body?.pipeTo(new WritableStream());
    return response.status;
  };
  return (await Promise.all([true, true, false, false].map(ask))).join(" ");
}

async function run(name: string, trial: Trial, flood?: Flood): Promise<void> {
  if (positionals.length > 0 && !positionals.some((wanted) => name.includes(wanted))) return;
  const [calm, flooding] = await Promise.all([startFirehose(), startFirehose(flood)]);
  const endpoints = { calm: calm.endpoint, ...(flood && { flood: flooding.endpoint }) };
  const proxy = await startSubject({ endpoints, routing: { retries: 0 } }, Number(values.heap));
  try {
    const before = await proxy.vitals();
    const statuses = await trial(proxy).catch((error) => proxy.vitals().then(() => Promise.reject(error)));
    const { cpuMs, heapMb } = await proxy.vitals();
    if (statuses.includes("500")) throw new Error(statuses);
    if ((await proxy.ask("Still there?", { model: "calm/m" })).status !== 200) throw new Error("It serves no more.");
    const costs = `${((cpuMs - before.cpuMs) / 1000).toFixed(1)} s of CPU, ${heapMb.toFixed(0)} MB of heap left`;
    console.log(`${name.padEnd(40)}${statuses.padEnd(28)}${costs}`);
  } catch (error) {
    console.log(`${name.padEnd(40)}FAILED ${error}`);
    process.exitCode = 1;
  } finally {
    await proxy.stop();
    calm.close();
    flooding.close();
  }
}

for (const [name, body] of Object.entries(LARGE_BODIES)) await run(`body: ${name}`, upload(body));
for (const [name, flood] of Object.entries(FLOODS)) await run(`endless: ${name}`, askForFlood, flood);
