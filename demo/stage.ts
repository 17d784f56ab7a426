import { EventEmitter, once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createProxy } from "../src/index.ts";
import { proxyClient } from "../test/support/proxy-client.ts";
import { startSimulator } from "../test/support/simulator/index.ts";
import { startWatcher } from "../watch/index.ts";
import { writeProject } from "./project.ts";

export type Stage = Awaited<ReturnType<typeof setStage>>;

/** A real proxy and watcher, on a scratch project, in front of two simulated services. */
export async function setStage() {
  const scratch = mkdtempSync(join(tmpdir(), "deltaproxy-demo-"));
  const dir = join(scratch, "shop");
  writeProject(dir);
  const ollama = await startSimulator({ protocol: "ollama", record: false });
  const cloud = await startSimulator({ protocol: "anthropic", record: false });
  const configFile = join(scratch, "deltaproxy.yaml");
  const endpoints = { "simulated-ollama": ollama.endpoint(), "simulated-cloud": cloud.endpoint() };
  writeFileSync(configFile, JSON.stringify({ data_dir: "data", endpoints }, null, 2));
  const proxy = await createProxy({ configFile, port: 0, env: {} });
  const watched = new EventEmitter();
  const report = (line: string): void => void watched.emit("line", line);
  const watcher = await startWatcher({ dir, proxyUrl: proxy.url, key: proxy.key, report });
  await watcher.ready;

  const read = (path: string): string => readFileSync(join(dir, path), "utf8");
  return {
    ollama,
    cloud,
    client: proxyClient(proxy.url, proxy.key),
    read,
    /** Changes a file, and gives the watcher's line once it has pushed the change. */
    async edit(path: string, before: string | RegExp, after: string): Promise<string> {
      const pushed = once(watched, "line");
      writeFileSync(join(dir, path), read(path).replace(before, after));
      return (await pushed)[0];
    },
    async close(): Promise<void> {
      await watcher.close();
      await proxy.close(0);
      await Promise.all([ollama.close(), cloud.close()]);
      rmSync(scratch, { recursive: true, force: true });
    },
  };
}
