import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";
import { createProxy } from "../../src/index.ts";
import { proxyClient } from "./proxy-client.ts";
import { type SimulatorOptions, startSimulator } from "./simulator/index.ts";

/** Whole proxies and their upstreams. Call these inside a test: what they start ends with it. */

export { bearer } from "./proxy-client.ts";

const MAIN = fileURLToPath(new URL("../../cli/main.ts", import.meta.url));
const TSX = import.meta.resolve("tsx");

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), "deltaproxy-test-"));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export async function simulate(protocol: SimulatorOptions["protocol"], options: Partial<SimulatorOptions> = {}) {
  const simulator = await startSimulator({ protocol, ...options });
  onTestFinished(() => simulator.close());
  return simulator;
}

/** A proxy in this process. It sees no environment but `env`, and has no endpoint unless `config` names one. */
export async function startProxy(config: object = {}, { env = {}, dataDir = scratchDir(), configFile = "" } = {}) {
  const logs: string[] = [];
  const settings = configFile ? { configFile } : { config: { endpoints: {}, ...config } };
  const running = await createProxy({
    ...settings,
    port: 0,
    env: { HOME: dataDir, DELTAPROXY_DATA_DIR: dataDir, ...env },
    onLog: (line) => logs.push(line),
  });
  onTestFinished(() => running.close(0));
  return {
    ...proxyClient(running.url, running.key),
    running,
    dataDir,
    logs,
    /** A new proxy on the same data, in place of this one. */
    async restart(newConfig = config) {
      await running.close(0);
      return startProxy(newConfig, { env, dataDir, configFile });
    },
  };
}

/** The command line, in a process of its own, with no environment but `env`. */
export function spawnCli(args: string[], env: Record<string, string> = {}, cwd?: string) {
  const home = env.HOME ?? scratchDir();
  const child = spawn(process.execPath, ["--import", TSX, MAIN, ...args], { cwd, env: { HOME: home, ...env } });
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (data) => (output.stdout += data));
  child.stderr.on("data", (data) => (output.stderr += data));
  const exited = once(child, "close").then(([code]) => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await exited;
  });
  return { child, output, exited };
}

/** A proxy in a process of its own. */
export async function spawnProxy(
  config: object = {},
  { env = {}, dataDir = scratchDir(), args = [] as string[] } = {},
) {
  const configFile = join(scratchDir(), "deltaproxy.yaml");
  writeFileSync(configFile, JSON.stringify({ endpoints: {}, data_dir: dataDir, ...config }, null, 2));
  const spawned = spawnCli(["serve", "--config", configFile, "--port", "0", ...args], env);
  const listening = () => {
    const url = /listening on (\S+)/.exec(spawned.output.stderr)?.[1];
    if (!url) throw new Error(`The proxy has not started: ${spawned.output.stderr}`);
    return url;
  };
  const url = await vi.waitFor(listening, { timeout: 25_000, interval: 25 });
  const key = config.server?.api_key ?? readFileSync(join(dataDir, "master.key"), "utf8").trim();
  return { ...proxyClient(url, key), ...spawned, dataDir, configFile };
}
