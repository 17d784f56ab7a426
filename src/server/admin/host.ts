import { execFile } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import { freemem, totalmem } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { HostFigures, MemoryUse } from "./types.ts";

const FRESH_MS = 1500;
const SMI_TIMEOUT_MS = 3000;
const SMI_RETRY_MS = 60_000;
const SMI_ARGUMENTS = [
  "--query-gpu=utilization.gpu,memory.used,memory.total,temperature.gpu",
  "--format=csv,noheader,nounits",
];
/** The device tree's names for a Jetson's GPU: Orin, Xavier, TX2, and the rest. */
const JETSON_GPU = /^(ga10b|gv11b|gp10b|gpu)\b/;
/** A sensor that is offline reads -256, and the power chip's always reads 100. */
const isReading = (celsius: number, type: string): boolean => celsius > -100 && !type.startsWith("PMIC");

type GpuFigures = Omit<HostFigures, "memory">;

/** Gives a function that reads the machine's figures. It runs only when called, and callers share a sample. */
export function hostSampler(root = "/", nvidiaSmi = "nvidia-smi"): () => Promise<HostFigures> {
  let last: { readonly at: number; readonly figures: Promise<HostFigures> } | undefined;
  let askSmiAt = 0;

  const gpu = async (): Promise<GpuFigures> => {
    // On Orin, nvidia-smi knows almost nothing. Thor and desktop cards have only nvidia-smi.
    const gpu_load = await jetsonLoad(root);
    if (gpu_load !== undefined || Date.now() < askSmiAt) return { gpu_load };
    return askSmi(nvidiaSmi).catch(() => {
      askSmiAt = Date.now() + SMI_RETRY_MS;
      return {};
    });
  };
  const sample = async (): Promise<HostFigures> => {
    const [used, figures, sensors] = await Promise.all([memory(root), gpu(), temperatures(root)]);
    return { memory: used, ...figures, celsius: highest([...sensors, figures.celsius]) };
  };
  return () => {
    if (!last || performance.now() - last.at > FRESH_MS) last = { at: performance.now(), figures: sample() };
    return last.figures;
  };
}

async function memory(root: string): Promise<MemoryUse> {
  const info = await read(root, "proc/meminfo");
  const bytes = (name: string): number => Number(new RegExp(`^${name}: +(\\d+)`, "m").exec(info)?.[1]) * 1024;
  const total_bytes = bytes("MemTotal") || totalmem();
  return { used_bytes: total_bytes - (bytes("MemAvailable") || freemem()), total_bytes };
}

async function jetsonLoad(root: string): Promise<number | undefined> {
  for (const node of await folders(root, "sys/class/devfreq")) {
    if (!JETSON_GPU.test(await read(node, "device/of_node/name"))) continue;
    const perMille = Number.parseFloat(await read(node, "device/load"));
    if (perMille >= 0) return perMille / 1000;
  }
  return undefined;
}

async function temperatures(root: string): Promise<number[]> {
  const readings = (await folders(root, "sys/devices/virtual/thermal")).map(async (zone) => {
    const celsius = Number.parseFloat(await read(zone, "temp")) / 1000;
    return isReading(celsius, await read(zone, "type")) ? [celsius] : [];
  });
  return (await Promise.all(readings)).flat();
}

/** One line for each card, with `[N/A]` for what it cannot tell. */
async function askSmi(program: string): Promise<GpuFigures> {
  const { stdout } = await promisify(execFile)(program, SMI_ARGUMENTS, { timeout: SMI_TIMEOUT_MS });
  const cards = stdout.split("\n").map((line) => line.split(",").map(Number.parseFloat));
  const column = (index: number): number[] => cards.map((card) => card[index] ?? Number.NaN).filter(Number.isFinite);
  const bytes = (index: number): number => column(index).reduce((sum, mebibytes) => sum + mebibytes * 2 ** 20, 0);
  return {
    gpu_load: highest(column(0).map((percent) => percent / 100)),
    gpu_memory: bytes(2) > 0 ? { used_bytes: bytes(1), total_bytes: bytes(2) } : undefined,
    celsius: highest(column(3)),
  };
}

function highest(figures: readonly (number | undefined)[]): number | undefined {
  const known = figures.filter((figure) => figure !== undefined);
  return known.length > 0 ? Math.max(...known) : undefined;
}

/** Reads in sysfs can fail at any time, such as while a sensor's power is off. */
function read(folder: string, file: string): Promise<string> {
  return readFile(join(folder, file), "utf8").catch(() => "");
}

async function folders(root: string, path: string): Promise<string[]> {
  const names = await readdir(join(root, path)).catch(() => []);
  return names.map((name) => join(root, path, name));
}
