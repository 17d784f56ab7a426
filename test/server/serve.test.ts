import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { deferred } from "../support/deferred.ts";
import { scratchDir, simulate, spawnCli, spawnProxy, startProxy } from "../support/proxy.ts";

test("with no configuration and no model it starts, says how to get one, and picks up Ollama when that appears", async () => {
  const ollama = await simulate("ollama");
  await ollama.stop();
  const proxy = await spawnProxy({ endpoints: undefined }, { env: { OLLAMA_HOST: ollama.url } });
  expect(proxy.output.stderr).toMatch(/No model is available yet[\s\S]*ollama pull/);
  const refused = await proxy.ask("Hello");
  expect([refused.status, refused.json.error.message]).toEqual([503, expect.stringContaining("ollama pull")]);
  await ollama.restart();
  expect((await proxy.ask("Hello")).json._proxy.model_id).toBe(`ollama/${ollama.model}`);
  proxy.child.kill("SIGTERM");
  const { code, stdout } = await proxy.exited;
  expect(code).toBe(0);
  expect(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).msg),
  ).toContain("request");
});

test("a port in use gets one clear line, and files in the current folder are not read", async () => {
  const other = await simulate("ollama");
  const folder = scratchDir();
  writeFileSync(join(folder, "deltaproxy.yaml"), "not: valid");
  writeFileSync(join(folder, ".env"), "DAILY_BUDGET_USD=not-valid");
  const { code, stderr } = await spawnCli(["--port", String(other.port)], { OLLAMA_HOST: other.url }, folder).exited;
  expect(code).toBe(1);
  expect(stderr).toMatch(/^Port \d+ on 127\.0\.0\.1 is already in use\..*--port\.\n$/);
});

test("a changed file applies without dropping a stream, and an invalid one leaves the old in force", async () => {
  const [first, second] = await Promise.all([simulate("openai-chat"), simulate("anthropic")]);
  const configFile = join(scratchDir(), "deltaproxy.yaml");
  writeFileSync(configFile, JSON.stringify({ endpoints: { first: first.endpoint() } }));
  const proxy = await startProxy({}, { configFile });
  const gate = deferred();
  first.script({ text: "The whole reply", gate: gate.promise, gateAfter: 1 });
  const stream = proxy.openai.chat.completions.stream({ model: "auto", messages: [{ role: "user", content: "Hi" }] });
  await stream.emitted("content");

  writeFileSync(configFile, JSON.stringify({ endpoints: { second: second.endpoint() }, budget: { daily_usd: 7 } }));
  await vi.waitFor(() => expect(proxy.logs.join()).toContain("settings reloaded"), 10_000);
  gate.resolve();
  expect(await stream.finalContent()).toBe("The whole reply");

  writeFileSync(configFile, "budget: { dayly_usd: 1 }");
  await vi.waitFor(() => expect(proxy.logs.join()).toMatch(/old settings stay in force.*dayly_usd/), 10_000);
  expect((await proxy.ask("Hello")).json._proxy.model_id).toMatch(/^second\//);
  expect((await proxy.get("/v1/budget")).json.daily.limit_usd).toBe(7);
});

test("--watch sends the folder from the same process, and a mistyped one is refused at once", async () => {
  const dir = scratchDir();
  writeFileSync(join(dir, "a.ts"), "export const a = 1;\n");
  const proxy = await spawnProxy({}, { args: ["--watch", dir] });
  const projects = async () => (await proxy.admin("GET", "/admin/context")).json.projects;
  await vi.waitFor(async () => expect(await projects()).toMatchObject([{ files: 1 }]), 10_000);
  const [{ name }] = await projects();
  expect((await proxy.admin("DELETE", `/admin/projects/${name}`)).json).toEqual({ removed: name });
  const { code, stderr } = await spawnCli(["--watch", join(dir, "absent")]).exited;
  expect([code, stderr]).toEqual([1, expect.stringContaining("absent")]);
});
