import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { hostSampler } from "../../src/server/admin/host.ts";
import { scratchDir } from "../support/proxy.ts";

const MEMINFO = "MemTotal:        8000 kB\nMemFree:          100 kB\nMemAvailable:    3000 kB\n";
const memory = { used_bytes: 5000 * 1024, total_bytes: 8000 * 1024 };

/** A machine made of these files. Its `nvidia-smi` is the one among them, if any. */
function machine(files: Record<string, string>) {
  const root = scratchDir();
  for (const [path, content] of Object.entries({ "proc/meminfo": MEMINFO, ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content, { mode: 0o755 });
  }
  return { root, sample: hostSampler(root, join(root, "nvidia-smi")) };
}

const zone = (index: number, type: string, temp?: string) => ({
  [`sys/devices/virtual/thermal/thermal_zone${index}/type`]: `${type}\n`,
  ...(temp && { [`sys/devices/virtual/thermal/thermal_zone${index}/temp`]: `${temp}\n` }),
});

test("a Jetson's GPU is found by its name, and sensors that are off are passed over", async () => {
  const { sample } = machine({
    "sys/class/devfreq/15340000.vic/device/of_node/name": "vic\0",
    "sys/class/devfreq/15340000.vic/device/load": "999\n",
    "sys/class/devfreq/17000000.gpu/device/of_node/name": "gpu\0",
    "sys/class/devfreq/17000000.gpu/device/load": "425\n",
    ...zone(0, "cpu-thermal", "48500"),
    ...zone(1, "gpu-thermal", "51250"),
    ...zone(2, "cv0-thermal", "-256000"),
    ...zone(3, "cv1-thermal"),
    ...zone(4, "PMIC-Die", "100000"),
  });
  expect(await sample()).toEqual({ memory, gpu_load: 0.425, celsius: 51.25 });
});

test("other cards are read through nvidia-smi, once for callers that come together", async () => {
  const smi = '#!/bin/sh\necho run >> "$0.runs"\necho "30, 1024, 8192, 61"\necho "80, [N/A], [N/A], 70"\n';
  const { root, sample } = machine({ "nvidia-smi": smi });
  const [figures] = await Promise.all([sample(), sample()]);
  const gpu_memory = { used_bytes: 2 ** 30, total_bytes: 2 ** 33 };
  expect(figures).toEqual({ memory, gpu_load: 0.8, gpu_memory, celsius: 70 });
  expect(readFileSync(join(root, "nvidia-smi.runs"), "utf8")).toBe("run\n");
});

test.each([{}, { "nvidia-smi": "#!/bin/sh\necho 'No devices were found'; exit 6" }])(
  "a machine without a GPU gives only its memory",
  async (files) => expect(await machine(files).sample()).toEqual({ memory }),
);
