/** The benchmark itself. `main.ts` runs it where there is no network but loopback. */

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { table } from "../../cli/table.ts";
import { assertIsolated } from "../../test/agents/isolation.ts";
import { readTraces } from "../trace-files.ts";
import { DELTAPROXY, DELTAPROXY_MAIN, DIRECT, GATEWAYS } from "./gateways.ts";
import { type Running, start } from "./running.ts";
import { crowd, interleave, workloads } from "./workloads.ts";

const STARTS = 7;
const IDLE_MS = 3000;

function percentile(values: readonly number[] = [], share = 0.5): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? Number.NaN;
}

function print(title: string, head: string[], rows: (string | number)[][]): void {
  console.log(`\n${title}\n${table(head, rows)}`);
}

/** Each figure as a multiple of Portkey's. */
function ratios(gateways: readonly Running[], figures: readonly number[]): string[] {
  const reference = figures[gateways.findIndex(({ name }) => name === "Portkey")];
  return figures.map((figure) => (reference ? (figure / reference).toFixed(2) : "-"));
}

async function measureStart(dir: string): Promise<void> {
  const [ready, help]: [number[], number[]] = [[], []];
  for (let count = 0; count < STARTS; count++) {
    const ours = await start(DELTAPROXY, dir);
    ready.push(ours.readyMs);
    await ours.stop();
    const began = performance.now();
    execFileSync(process.execPath, [DELTAPROXY_MAIN, "--help"]);
    help.push(performance.now() - began);
  }
  console.log(
    `deltaproxy is ready in ${percentile(ready).toFixed(0)} ms, and --help takes ${percentile(help).toFixed(0)} ms.`,
  );
}

assertIsolated();
const [tracesDir = "", ...only] = process.argv.slice(2);
const dir = mkdtempSync(join(tmpdir(), "deltaproxy-bench-"));
console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}`);
await measureStart(dir);

const gateways: Running[] = [];
const chosen = GATEWAYS.filter((each) => each === DIRECT || only.length === 0 || only.includes(each.name));
for (const gateway of chosen) gateways.push(await start(gateway, dir));
await sleep(IDLE_MS);
const idle = gateways.map((gateway) => gateway.megabytes("VmRSS"));

for (const workload of workloads(readTraces(tracesDir))) {
  const times = await interleave(gateways, workload);
  const added = times.map((each) => percentile(each) - percentile(times[0]));
  const relative = ratios(gateways, added);
  const rows = gateways.map(({ name }, index) => {
    const figures = [percentile(times[index]), percentile(times[index], 0.99), added[index] ?? 0];
    return [name, ...figures.map((ms) => ms.toFixed(2)), relative[index] ?? ""];
  });
  print(`${workload.name} (${times[0]?.length} each)`, ["", "p50 ms", "p99 ms", "added ms", "of Portkey's"], rows);
}

const crowds = await crowd(gateways);
const rates = crowds.map(({ times, seconds }) => times.length / seconds);
print(
  "64 clients at once, and memory",
  ["", "p50 ms", "p99 ms", "requests/s", "of Portkey's", "idle MB", "peak MB"],
  gateways.map((gateway, index) => [
    gateway.name,
    ...[0.5, 0.99].map((share) => percentile(crowds[index]?.times, share).toFixed(1)),
    Math.round(rates[index] ?? 0),
    ratios(gateways, rates)[index] ?? "",
    ...[idle[index] ?? 0, gateway.megabytes("VmHWM")].map(Math.round),
  ]),
);
await Promise.all(gateways.map((gateway) => gateway.stop()));
rmSync(dir, { recursive: true });
