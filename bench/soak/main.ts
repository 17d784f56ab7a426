/** Many streams through one proxy while all around it fails: `npm run soak [-- --minutes N --streams N]`. */

import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { startSubject } from "../../test/robustness/subject.ts";
import { skipRedis, startRedis } from "../../test/support/redis.ts";
import { anyOf, between } from "./chance.ts";
import { Clients } from "./clients.ts";
import { watchProject } from "./project.ts";
import { reconcile } from "./reconcile.ts";
import { startUpstreams } from "./upstreams.ts";
import { median, type Sample, verdict } from "./verdict.ts";

const { values } = parseArgs({
  options: { minutes: { type: "string", default: "10" }, streams: { type: "string", default: "500" } },
});
const [minutes, streams] = [Number(values.minutes), Number(values.streams)];
if (!(minutes > 0 && streams > 0)) throw new Error("--minutes and --streams take a number above 0.");
const SAMPLES = 40;
const LEAST_MINUTES_FOR_MEMORY = 8;
const WARM_UP = { clients: 200, ms: 90_000 };
const WORD_MS = 2500;
/** Some are always between two requests. */
const CLIENTS_PER_STREAM = 1.1;
const SETTLE_MS = 5000;

const upstreams = await startUpstreams();
const redis = skipRedis ? undefined : await startRedis();
const chains = upstreams.all.map(({ protocol, model }) => `${protocol}/${model}`);
const aliases = Object.fromEntries(chains.map((ref, at) => [`chain${at}`, [ref, ...chains.toSpliced(at, 1)]]));
const settings = (idle?: number) => ({
  aliases,
  endpoints: upstreams.endpoints(idle),
  budget: { daily_usd: 1e6, monthly_usd: 1e6 },
  redis: redis && { url: redis.url, shared: true },
});
const proxy = await startSubject(settings());
const logged = { faults: 0, reloads: 0, injections: 0 };
proxy.log.on("line", (line) => {
  if (/unexpected fault|"internal"/.test(line) && ++logged.faults <= 3) console.error(line);
  if (line.includes("settings reloaded")) logged.reloads++;
  if (line.includes('"saved_tokens":-')) logged.injections++;
});
const idleBefore = await proxy.vitals();
const project = await watchProject(proxy.origin, proxy.key);
const clients = new Clients({ url: proxy.url, models: Object.keys(aliases), readFile: project.readFile });
const samples: Sample[] = [];
const judgesMemory = minutes >= LEAST_MINUTES_FOR_MEMORY;
const editor = setInterval(project.editFile, 1000);

// The proxy remembers recent messages up to a bound. Quick traffic fills that first, or it would pass for a leak.
if (judgesMemory) await clients.run(WARM_UP.clients, Date.now() + WARM_UP.ms);
upstreams.pace.wordMs = WORD_MS;
const until = Date.now() + minutes * 60_000;

async function every(seconds: number, act: () => unknown): Promise<void> {
  while (Date.now() + seconds * 1000 < until) {
    await sleep(seconds * 1000);
    await act();
  }
}

async function outage(service: { stop(): Promise<void>; restart(): Promise<void> } | undefined, ms: number) {
  await service?.stop();
  await sleep(ms);
  await service?.restart();
}

async function sample(): Promise<void> {
  const taken = { streams: clients.streaming, ...(await proxy.vitals()) };
  samples.push(taken);
  console.log(
    Object.entries(taken)
      .map(([name, value]) => `${name} ${Math.round(value)}`)
      .join("  "),
  );
}

await Promise.all([
  clients.run(Math.ceil(streams * CLIENTS_PER_STREAM), until),
  every((minutes * 60) / SAMPLES, sample),
  every(20, () => proxy.configure(settings(between(15, 18)))),
  every(35, () => outage(anyOf(upstreams.all), 5000)),
  every(47, () => outage(redis, 2000)),
]);
clearInterval(editor);
await project.close();
await sleep(SETTLE_MS);
const openCalls = upstreams.openCalls();
const budget = (await proxy.get("/v1/budget")).json.monthly;
const books = reconcile(proxy.dir, await upstreams.close());
const idleAfter = await proxy.vitals();
await Promise.all([proxy.stop(), redis?.stop()]);

const { outcomes } = clients;
const checks = verdict({ samples, idleBefore, idleAfter, outcomes, logged, openCalls, budget, books, judgesMemory });
console.log(`Streams open at once: ${median(samples, "streams")} (median)`);
console.table(Object.fromEntries(outcomes));
for (const [passed, words] of checks) console.log(`${passed ? "ok    " : "FAILED"} ${words}`);
if (!judgesMemory) console.log(`Memory is judged only in a run of ${LEAST_MINUTES_FOR_MEMORY} minutes or more.`);
if (checks.some(([passed]) => !passed)) process.exitCode = 1;
