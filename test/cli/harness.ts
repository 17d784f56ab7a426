import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { scratchDir, simulate, startProxy } from "../support/proxy.ts";

/** Runs a command's code in this process, which is quicker than starting one. It sees no environment but `env`. */
export async function inProcess(command: () => Promise<void>, env: Record<string, string> = {}) {
  const result = { stdout: "", stderr: "", code: 0 };
  const before = { env: process.env, isTTY: process.stdin.isTTY };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      result[name] += text;
      return true;
    }),
  );
  process.env = { HOME: scratchDir(), ...env };
  process.stdin.isTTY = true;
  try {
    await command();
    return { ...result, code: Number(process.exitCode ?? 0) };
  } catch (error) {
    if (!["ConfigError", "ProxyError"].includes(error.name)) throw error;
    return { ...result, stderr: result.stderr + error.message, code: 1 };
  } finally {
    for (const spy of spies) spy.mockRestore();
    process.env = before.env;
    process.stdin.isTTY = before.isTTY;
    process.exitCode = undefined;
  }
}

/** A configuration under which no proxy is running: with port 0, there is no address to look at. */
export function configFile(settings: object = {}) {
  const file = join(scratchDir(), "deltaproxy.yaml");
  writeFileSync(file, JSON.stringify({ server: { port: 0 }, data_dir: "data", endpoints: {}, ...settings }, null, 2));
  return file;
}

/** A running proxy in front of one paid model, and the environment that leads a command to it. */
export async function paidProxy(settings: object = {}) {
  const claude = await simulate("anthropic");
  const proxy = await startProxy({ endpoints: { claude: claude.endpoint() }, cache: { enabled: false }, ...settings });
  return { claude, proxy, env: { DELTAPROXY_URL: proxy.url, DELTAPROXY_API_KEY: proxy.key } };
}

/**
 * A folder that is the whole PATH, with a script in place of an agent. The script notes how it was started, then runs
 * `body`, in which `ask(messages)` calls the proxy as Claude Code would.
 */
export function standIn(program: string, body = "") {
  const PATH = scratchDir();
  const report = join(PATH, "started.json");
  const script = `#!${process.execPath}
    const fs = require("node:fs");
    const { env, pid } = process;
    const args = process.argv.slice(2);
    const named = [...args, ...Object.values(env)].find((text) => text.includes("deltaproxy-run-"));
    const file = named && { path: named, text: fs.readFileSync(named, "utf8"), mode: fs.statSync(named).mode & 0o777 };
    const ask = (messages) => fetch(env.ANTHROPIC_BASE_URL + "/v1/messages", {
      method: "POST",
      headers: { authorization: "Bearer " + env.ANTHROPIC_AUTH_TOKEN },
      body: JSON.stringify({ model: env.ANTHROPIC_MODEL, max_tokens: 2000, messages }),
    }).then((response) => response.text());
    (async () => { ${body} })();
    fs.writeFileSync(${JSON.stringify(report)}, JSON.stringify({ args, env, file, pid }));`;
  writeFileSync(join(PATH, program), script, { mode: 0o755 });
  const started = () => JSON.parse(readFileSync(report, "utf8"));
  // `run` leaves its signal handlers in place, since its process is about to end.
  const signals = ["SIGINT", "SIGQUIT", "SIGTERM", "SIGHUP"] as const;
  const known = signals.flatMap((signal) => process.listeners(signal));
  onTestFinished(() => {
    for (const signal of signals) {
      for (const listener of process.listeners(signal)) if (!known.includes(listener)) process.off(signal, listener);
    }
  });
  return { PATH, started, hasStarted: () => existsSync(report) };
}
