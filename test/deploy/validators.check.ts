import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDir, simulate, startProxy } from "../support/proxy.ts";
import { resolveCompose } from "./compose-project.ts";
import { need, run } from "./processes.ts";
import { ROOT, read } from "./repository.ts";

const SILENT = { stdout: "", stderr: "" };

test("hadolint finds nothing in the Dockerfiles", async (context) => {
  need(context, "hadolint");
  expect(await run("hadolint", ["docker/Dockerfile", "Dockerfile.jetson"])).toEqual(SILENT);
});

test("shellcheck finds nothing in the shell scripts", async (context) => {
  need(context, "shellcheck");
  const { stdout } = await run("git", ["ls-files", "*.sh", ".ci/run"]);
  expect(await run("shellcheck", stdout.trim().split("\n"))).toEqual(SILENT);
});

test("Compose accepts its file with each overlay, and refuses to start without a key", async (context) => {
  for (const overlays of [[], ["compose.gpu.yaml"], ["compose.gpu.yaml", "compose.production.yaml"]]) {
    const { services } = await resolveCompose(context, overlays);
    expect(services.proxy.ports).toMatchObject([{ host_ip: "127.0.0.1", target: 4000 }]);
    expect(JSON.stringify(services.ollama).includes("nvidia")).toBe(overlays.length > 0);
  }
  await expect(resolveCompose(context, [], "")).rejects.toThrow(/DELTAPROXY_API_KEY.*docker\/\.env/);
});

test("systemd-analyze finds nothing in the plain units", async (context) => {
  need(context, "systemd-analyze");
  const folder = scratchDir();
  cpSync(join(ROOT, "systemd"), folder, { recursive: true });
  const verify = (...args) =>
    run("systemd-analyze", ["verify", ...args], { cwd: folder, env: { ...process.env, XDG_RUNTIME_DIR: folder } });
  expect(await verify("./deltaproxy.service")).toEqual(SILENT);
  expect(await verify("--user", "./deltaproxy-watch@home-me-src-api.service")).toEqual(SILENT);
});

test("promtool accepts the metrics, each is documented, and the documented rules parse", async (context) => {
  need(context, "promtool");
  const cloud = await simulate("anthropic", { models: ['odd"name\\'] });
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  cloud.script({ status: 500 });
  for (const _ of ["miss", "hit"]) expect((await proxy.ask("Hello", { temperature: 0 })).status).toBe(200);
  const { text } = await proxy.get("/metrics");
  const [cwd, manual] = [scratchDir(), read("docs/monitoring.md")];
  writeFileSync(join(cwd, "metrics"), text);
  expect(await run("sh", ["-c", "promtool check metrics < metrics"], { cwd })).toEqual(SILENT);

  for (const [, name] of text.matchAll(/^# TYPE (?:deltaproxy_)?(\w+)/gm)) expect(manual).toContain(`\`${name}\``);
  writeFileSync(join(cwd, "rules.yaml"), /```yaml\n(groups:[^`]+)/.exec(manual)[1]);
  await run("promtool", ["check", "rules", "rules.yaml"], { cwd });
});
