import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished, vi } from "vitest";
import { proxyClient } from "../support/proxy-client.ts";
import { ROOT } from "./repository.ts";

/** Rejects, with all that the command printed, unless it succeeds. */
export function run(command: string, args: string[] = [], options: object = {}) {
  return promisify(execFile)(command, args, { cwd: ROOT, maxBuffer: 2 ** 26, ...options }).catch((error) => {
    throw new Error(`${error.message}${error.stdout ?? ""}`);
  });
}

/** Skips the test, and says so, unless the tool is on the PATH. */
export function need({ skip }, tool: string) {
  const found = process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, tool)));
  skip(!found, `not run: ${tool} is not installed`);
}

/** A process that is stopped, with its group, when the test ends. */
export function start(command: string, args: string[], options: object) {
  const child = spawn(command, args, { detached: true, ...options });
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (data) => (output.stdout += data));
  child.stderr.on("data", (data) => (output.stderr += data));
  let ended = false;
  const exited = once(child, "close").then(([code]) => {
    ended = true;
    return code;
  });
  const stop = () => {
    if (!ended) process.kill(-child.pid, "SIGTERM");
    return exited;
  };
  onTestFinished(async () => void (await stop()));

  /** Waits for a match on standard error, unless the process ends first. */
  async function said(pattern: RegExp) {
    await vi.waitUntil(() => ended || pattern.test(output.stderr), { timeout: 600_000, interval: 20 });
    const match = pattern.exec(output.stderr);
    if (!match) throw new Error(`${command} ended without saying ${pattern}:\n${output.stderr}${output.stdout}`);
    return match;
  }
  return { child, output, exited, stop, said };
}

/** Starts a command that runs a proxy, and waits until that listens. */
export async function startServing(command: string, args: string[], options: { env: Record<string, string> }) {
  const started = start(command, args, options);
  const [, url] = await started.said(/listening on (\S+)/);
  return { ...started, ...proxyClient(url, options.env.DELTAPROXY_API_KEY) };
}
