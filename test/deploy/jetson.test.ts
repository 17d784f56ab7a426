import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { scratchDir } from "../support/proxy.ts";
import { run, start } from "./processes.ts";
import { ROOT } from "./repository.ts";

/** The entry point's surroundings: stand-ins for all that it runs, in a folder that outlives a restart. */
function container({ listModels = "echo small:3b; echo tiny:1b" } = {}) {
  const folder = scratchDir();
  const path = (name) => join(folder, name);
  for (const name of ["ollama", "deltaproxy"]) cpSync(join(ROOT, "test/deploy/stand-in.sh"), path(name));
  writeFileSync(path("configured-models"), `#!/bin/sh\n${listModels}\n`, { mode: 0o755 });
  writeFileSync(path("events"), "");
  const events = (pattern = /.+/g) => readFileSync(path("events"), "utf8").match(pattern) ?? [];
  const launch = (env = {}) =>
    start(join(ROOT, "docker/jetson/entrypoint.sh"), [], { env: { PATH: `${folder}:${process.env.PATH}`, ...env } });
  async function boot(until = /models are in place/, env = {}) {
    const entry = launch(env);
    await entry.said(until);
    await vi.waitUntil(() => existsSync(path("deltaproxy.pid")), 10_000);
    return entry;
  }
  return { path, events, launch, boot };
}

describe.skipIf(process.platform !== "linux")("the Jetson entry point", () => {
  test("pulls each model once across restarts, and stops the proxy before Ollama", async () => {
    const { boot, events } = container();
    for (const signal of ["SIGTERM", "SIGINT"]) {
      const entry = await boot();
      entry.child.kill(signal);
      expect(await entry.exited).toBe(0);
      expect(events().slice(-2)).toEqual(["deltaproxy stopped", "ollama stopped"]);
    }
    expect(events(/pulled .*/g)).toEqual(["pulled small:3b", "pulled tiny:1b"]);
  });

  test("passes SIGHUP to the proxy alone, and goes on", async () => {
    const { boot, events } = container();
    const entry = await boot();
    entry.child.kill("SIGHUP");
    await vi.waitFor(() => expect(events(/.* reloaded/g)).toEqual(["deltaproxy reloaded"]), 10_000);
    expect(await entry.stop()).toBe(0);
  });

  test.each([
    ["ollama", "deltaproxy"],
    ["deltaproxy", "ollama"],
  ])("fails when %s dies, and stops %s", async (dead, other) => {
    const { boot, events, path } = container();
    const entry = await boot();
    process.kill(Number(readFileSync(path(`${dead}.pid`), "utf8")), "SIGKILL");
    expect(await entry.exited).toBe(1);
    expect(entry.output.stderr.toLowerCase()).toContain(`${dead} has ended`);
    expect(events(/.* stopped/g)).toEqual([`${other} stopped`]);
  });

  test("keeps serving without a network, and pulls once there is one", async () => {
    const { boot, events, path } = container();
    writeFileSync(path("offline"), "");
    const entry = await boot(/could not pull tiny:1b/);
    rmSync(path("offline"));
    await entry.said(/models are in place/);
    expect(events(/pulled|stopped/g)).toEqual(["pulled", "pulled"]);
  });

  test("does not wait for a pull when it is stopped", async () => {
    const { boot, path } = container();
    writeFileSync(path("slow"), "");
    expect(await (await boot(/pulling/)).stop()).toBe(0);
  });

  test.each([
    ["5", "5"],
    ["6", "6"],
    ["7", "unset"],
  ])("on JetPack %s gives Ollama JETSON_JETPACK %s", async (given, passed) => {
    const { boot, events } = container();
    await boot(undefined, { JETSON_JETPACK: given });
    expect(events()).toContain(`ollama started with JetPack ${passed}`);
  });

  test.each([
    ["an unknown JetPack", {}, { JETSON_JETPACK: "6.2" }, /Set it to 5, 6 or 7/],
    ["an invalid configuration", { listModels: "echo not a setting >&2; exit 1" }, {}, /not a setting/],
  ])("starts nothing with %s", async (_, surroundings, env, message) => {
    const { launch, events } = container(surroundings);
    const entry = launch(env);
    expect(await entry.exited).toBeGreaterThan(0);
    expect([entry.output.stderr, events()]).toEqual([expect.stringMatching(message), []]);
  });
});

test("only the models of the container's own Ollama are listed for pulling", async () => {
  const file = join(scratchDir(), "deltaproxy.yaml");
  const endpoints = {
    own: { provider: "ollama", models: { "a:1b": {} } },
    named: { protocol: "ollama", url: "http://localhost:11434", models: { "b:1b": {} } },
    off: { provider: "ollama", enabled: false, models: { "c:1b": {} } },
    desktop: { protocol: "ollama", url: "http://desktop.example:11434", models: { "d:70b": {} } },
    claude: { provider: "anthropic", models: { "claude-sonnet-5-5": {} } },
  };
  writeFileSync(file, JSON.stringify({ endpoints }));
  const args = ["--import", "tsx", "docker/jetson/configured-models.ts"];
  expect((await run(process.execPath, args, { env: { DELTAPROXY_CONFIG: file } })).stdout).toBe("a:1b\nb:1b\n");
});
