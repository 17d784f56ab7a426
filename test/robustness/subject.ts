import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { proxyClient } from "../support/proxy-client.ts";
import type { Vitals } from "./probe.ts";

const KEY = "the-master-key-of-this-run";
const MAIN = new URL("../../cli/main.ts", import.meta.url);
const PRELOADS = [import.meta.resolve("tsx"), import.meta.resolve("./probe.ts")].flatMap((url) => ["--import", url]);

export type Subject = Awaited<ReturnType<typeof startSubject>>;

/** `deltaproxy serve` in a process of its own, with a small heap and a probe. It needs no vitest. */
export async function startSubject(config: object, heapMb = 256) {
  const dir = mkdtempSync(join(tmpdir(), "deltaproxy-subject-"));
  const file = join(dir, "deltaproxy.yaml");
  const configure = (settings: object): void => {
    writeFileSync(`${file}.new`, JSON.stringify({ data_dir: dir, ...settings }));
    renameSync(`${file}.new`, file);
  };
  configure(config);
  const child = fork(MAIN, ["serve", "--config", file, "--port", "0"], {
    execArgv: [`--max-old-space-size=${heapMb}`, "--expose-gc", ...PRELOADS],
    env: { HOME: dir, DELTAPROXY_API_KEY: KEY },
    silent: true,
  });
  const log = createInterface({ input: child.stdout });
  let stderr = "";
  const died = once(child, "close").then(() => {
    throw new Error(`The proxy died: ${/^FATAL.*/m.exec(stderr)?.[0] ?? stderr.slice(-2000)}`);
  });
  const listening = new Promise<string>((resolve) => {
    child.stderr.on("data", (data) => {
      stderr += data;
      const url = /listening on (\S+)/.exec(stderr)?.[1];
      if (url) resolve(url);
    });
  });
  const origin = await Promise.race([listening, died]);
  return {
    ...proxyClient(`${origin}/k/${KEY}`, KEY),
    origin,
    dir,
    /** Emits each `line` of the JSON log. */
    log,
    configure,
    /** Measured after a full collection. Rejects if the process has died. */
    async vitals(): Promise<Vitals> {
      child.send("vitals", () => undefined);
      const [vitals] = await Promise.race([once(child, "message"), died]);
      return vitals;
    },
    async stop(): Promise<void> {
      child.kill("SIGKILL");
      await died.catch(() => undefined);
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
