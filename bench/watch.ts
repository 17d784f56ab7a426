/**
 * The watcher on 10,000 files. It runs in this process, against a proxy in another: one started here on a scratch data
 * folder, or the one whose URL is the first argument.
 */

import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { availableParallelism, loadavg, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout } from "node:timers/promises";
import { request } from "undici";
import { startWatcher } from "../watch/index.ts";

const FILES = 10_000;
const SAVES = 20;
const REWRITES = 5;
const IDLE_PERIODS = 18;
const IDLE_MS = 10_000;

const key = process.env.DELTAPROXY_API_KEY ?? "a-key-for-this-benchmark-only";
const scratch = mkdtempSync(join(tmpdir(), "deltaproxy-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
const dir = join(scratch, "bench-watch");
const reports = new EventEmitter();

function source(lines: number, salt: number): string {
  return Array.from(
    { length: lines },
    (_, line) => `export const value${line} = compute(${salt}, "row ${line}");\n`,
  ).join("");
}

function pathOf(index: number): string {
  return join(dir, `package${index % 25}`, `module${index % 1000}`, `file${index}.ts`);
}

/** The watcher reports a push once the proxy has answered it. */
async function timeSave(file: string, text: string): Promise<number> {
  const start = performance.now();
  writeFileSync(file, text);
  await once(reports, "line");
  return performance.now() - start;
}

async function timeHealth(url: string): Promise<number> {
  const start = performance.now();
  await (await request(`${url}/health`)).body.dump();
  return performance.now() - start;
}

async function launchProxy(): Promise<{ url: string; stop(): Promise<unknown> }> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  const config = join(scratch, "deltaproxy.yaml");
  writeFileSync(
    config,
    JSON.stringify({ server: { port, api_key: key }, data_dir: join(scratch, "data"), endpoints: {} }),
  );
  const args = ["--import", "tsx", "cli/main.ts", "serve", "--no-tui", "--config", config];
  const child = spawn(process.execPath, args, { env: { HOME: scratch }, stdio: ["ignore", "ignore", "inherit"] });
  const exited = once(child, "exit");
  const url = `http://127.0.0.1:${port}`;
  while (!(await timeHealth(url).catch(() => 0))) {
    if (child.exitCode !== null) throw new Error("The proxy did not start.");
    await setTimeout(100);
  }
  return { url, stop: () => Promise.all([child.kill(), exited]) };
}

/** The watcher's stall is its event loop's. The proxy's is its slowest answer to /health, which includes the former. */
async function measureStalls(url: string): Promise<{ watcher: number; proxy: number }> {
  const texts = Array.from({ length: REWRITES }, (_, salt) => source(10_000, salt + 1));
  const delay = monitorEventLoopDelay({ resolution: 1 });
  let proxy = 0;
  delay.enable();
  for (const text of texts) {
    const saved = timeSave(join(dir, "large.ts"), text);
    do proxy = Math.max(proxy, await timeHealth(url));
    while (!(await Promise.race([saved, setTimeout(2)])));
  }
  delay.disable();
  return { watcher: delay.max / 1e6, proxy };
}

/** Percent of a core in each period, so that the collection of earlier garbage can be told from a steady cost. */
async function idleCpu(): Promise<string[]> {
  const periods: string[] = [];
  while (periods.length < IDLE_PERIODS) {
    const before = process.cpuUsage();
    await setTimeout(IDLE_MS);
    const { user, system } = process.cpuUsage(before);
    periods.push(((user + system) / IDLE_MS / 10).toFixed(2));
  }
  return periods;
}

function show(measure: string, value: number, unit: string, target: number): void {
  const figure = `${value.toFixed(unit === "ms" ? 0 : 2)} ${unit}`;
  console.log(`${measure.padEnd(36)}${figure.padStart(9)}  ${(value / target).toFixed(2)} of ${target} ${unit}`);
}

async function measure(url: string): Promise<void> {
  const start = performance.now();
  const watcher = await startWatcher({ dir, proxyUrl: url, key, report: (line) => reports.emit("line", line) });
  await watcher.ready;
  show("first sync", (performance.now() - start) / 1000, "s", 10);

  const saves: number[] = [];
  for (let save = 0; save < SAVES; save++) saves.push(await timeSave(pathOf(save), `${source(80, save)}// edited\n`));
  show(`save to proxy, slowest of ${SAVES}`, Math.max(...saves), "ms", 500);

  const stalls = await measureStalls(url);
  show("rewrite: watcher's longest stall", stalls.watcher, "ms", 100);
  show("rewrite: proxy's slowest answer", stalls.proxy, "ms", 100);
  console.log(`idle watcher, % of a core in each ${IDLE_MS / 1000} s: ${(await idleCpu()).join(" ")}`);
  await watcher.close();
}

for (let index = 0; index < FILES; index++) {
  mkdirSync(dirname(pathOf(index)), { recursive: true });
  writeFileSync(pathOf(index), source(80, index));
}
writeFileSync(join(dir, "large.ts"), source(10_000, 0));
console.log(
  `${FILES} files; Node ${process.version}, ${availableParallelism()} cores, load ${loadavg()[0]?.toFixed(1)}`,
);

const given = process.argv[2];
const proxy = given ? { url: given, stop: async () => {} } : await launchProxy();
try {
  await measure(proxy.url);
} finally {
  await proxy.stop();
}
