import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { spawnProxy } from "../support/proxy.ts";
import { eventually, makeFolder } from "../watch/fixture.ts";

async function serveWatching(config = {}) {
  const { dir, write } = makeFolder({ a: "1\n" });
  const proxy = await spawnProxy(config, { args: ["--watch", dir] });
  await eventually(() => proxy.output.stdout).toContain("1 file in sync");
  return { proxy, write };
}

test("the proxy's own watcher goes on after the master key has changed", async () => {
  const { proxy, write } = await serveWatching({ server: { api_key: "the-first-master-key" } });
  writeFileSync(proxy.configFile, readFileSync(proxy.configFile, "utf8").replace("first", "second"));
  await eventually(async () => (await proxy.admin("GET", "/admin/status")).status).toBe(401);
  write({ a: "2\n" });
  await eventually(() => proxy.output.stdout).toContain("app: a +1 -1");
});

test("a project is no longer watched once the proxy that watched it has stopped", async () => {
  const { proxy } = await serveWatching();
  proxy.child.kill("SIGTERM");
  await proxy.exited;
  const next = await spawnProxy({}, { dataDir: proxy.dataDir });
  expect((await next.admin("GET", "/admin/context")).json.projects).toMatchObject([{ name: "app", watched: false }]);
});
