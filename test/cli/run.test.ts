import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test, vi } from "vitest";
import { type RunFlags, run } from "../../cli/commands/run.ts";
import { AGENTS } from "../../cli/run/agents.ts";
import { formatUsd } from "../../src/budget/index.ts";
import { bearer, scratchDir, simulate, spawnCli } from "../support/proxy.ts";
import { configFile, inProcess, paidProxy, standIn } from "./harness.ts";

const HELLO = 'await ask([{ role: "user", content: "Hello" }]);';

function start(name: string, env: Record<string, string>, flags: Partial<RunFlags> = {}, args: string[] = []) {
  return inProcess(() => run(name, args, { model: "auto", watch: false, ...flags }), env);
}

test.each([...AGENTS])("%s gets the proxy and a key of its own, and no file is left behind", async (name, row) => {
  const { proxy, env } = await paidProxy();
  const agent = standIn(row.program);
  const HOME = scratchDir();
  expect((await start(name, { ...env, PATH: agent.PATH, HOME }, {}, ["two words", "$HOME"])).code).toBe(0);

  const { args, env: given, file } = agent.started();
  const { DELTAPROXY_URL: _, DELTAPROXY_API_KEY: key, ...own } = given;
  expect(JSON.stringify([args, own, file])).toContain(proxy.url);
  expect(JSON.stringify(agent.started())).not.toContain(proxy.key);
  expect(args.join()).not.toContain(key);
  expect(args.slice(-2)).toEqual(["two words", "$HOME"]);
  expect((await proxy.get("/v1/models", bearer(key))).status).toBe(401);
  expect(readdirSync(HOME)).toEqual([]);
  if (file) expect([file.mode, existsSync(file.path)]).toEqual([0o600, false]);
});

test("reports its own cost, while another client uses the proxy", async () => {
  const { claude, proxy, env } = await paidProxy();
  const other = `await fetch(env.DELTAPROXY_URL + "/v1/chat/completions", {
    method: "POST", body: JSON.stringify({ messages: [{ role: "user", content: "word ".repeat(5000) }] }) });`;
  const { stderr, code } = await start("claude", {
    ...env,
    PATH: standIn("claude", `${HELLO}${other}process.exit(7)`).PATH,
  });
  const { lines } = (await proxy.admin("GET", "/admin/usage?by=key")).json;
  const others = Math.round(lines.find(({ name }) => name === "local").cost_usd * 1e6);
  expect(stderr).toContain(`this run cost ${formatUsd(claude.bill.micros - others)} (1 request;`);
  expect(code).toBe(7);
});

test("a conversation that is resumed in a later run is the same conversation", async () => {
  const { claude, proxy, env } = await paidProxy();
  const dir = scratchDir();
  const text = Array.from({ length: 30 }, (_, line) => `export const value${line} = ${line};\n`).join("");
  writeFileSync(join(dir, "values.ts"), text);
  const first = [{ role: "user", content: "Explain values.ts" }];
  const second = [
    ...first,
    { role: "assistant", content: "Hello from the simulator." },
    { role: "user", content: "Go on" },
  ];
  for (const messages of [first, second]) {
    const { PATH } = standIn("claude", `await ask(${JSON.stringify(messages)});`);
    await start("claude", { ...env, PATH }, { watch: dir });
  }
  const { attempts } = (await proxy.admin("GET", "/admin/usage/recent")).json;
  expect(claude.last.error).toBeUndefined();
  expect(attempts[0].key).not.toBe(attempts[1].key);
  expect(attempts[0].conversation).toBe(attempts[1].conversation);
});

test("the key names the project for an agent that sends no header", async () => {
  const { claude, env } = await paidProxy({ context: { inject: "full" } });
  for (const word of ["apples", "pears"]) {
    const dir = scratchDir();
    writeFileSync(join(dir, "fruit.txt"), `${word}\n`);
    const agent = standIn("claude", `await ask([{ role: "user", content: "Which fruit, ${word.length}?" }]);`);
    await start("claude", { ...env, PATH: agent.PATH }, { watch: dir });
    expect(agent.started().env.ANTHROPIC_CUSTOM_HEADERS).toBe(`X-Project: ${basename(dir)}`);
    expect(JSON.stringify(claude.last.prompt).match(/apples|pears/)?.[0]).toBe(word);
  }
});

test("goes on without a watcher that cannot start", async () => {
  const { env } = await paidProxy({ context: { inject: "full" } });
  const { PATH } = standIn("claude", HELLO);
  const { stderr } = await start("claude", { ...env, PATH }, { watch: join(PATH, "missing") });
  expect(stderr).toMatch(/your edits are not watched.*no such folder.*1 request/s);
});

test("--budget caps the run", async () => {
  const { claude, env } = await paidProxy();
  await start("claude", { ...env, PATH: standIn("claude", HELLO).PATH }, { budget: 0.001 });
  expect(claude.bill.micros).toBe(0);
});

test("--model local holds even when the agent names a cloud model", async () => {
  const [claude, ollama] = await Promise.all([simulate("anthropic"), simulate("ollama")]);
  const config = configFile({ endpoints: { claude: claude.endpoint(), ollama: ollama.endpoint() } });
  const { PATH } = standIn("claude", `${HELLO} env.ANTHROPIC_MODEL = "premium"; ${HELLO}`);
  const { stderr } = await start("claude", { PATH }, { config, model: "local" });
  expect([claude.bill.micros, stderr]).toEqual([0, expect.stringContaining("2 requests")]);
});

test("a client key is passed on as it is", async () => {
  const { proxy, env } = await paidProxy();
  const { key } = (await proxy.admin("POST", "/admin/keys", { name: "laptop" })).json;
  const agent = standIn("claude");
  expect((await start("claude", { ...env, DELTAPROXY_API_KEY: key, PATH: agent.PATH })).code).toBe(0);
  expect(agent.started().env.ANTHROPIC_AUTH_TOKEN).toBe(key);
  expect((await proxy.get("/v1/models", bearer(key))).status).toBe(200);
});

test("a mistyped agent or model, or a missing program, starts nothing", async () => {
  const { env } = await paidProxy();
  const { PATH, hasStarted } = standIn("claude");
  expect((await start("cluade", { ...env, PATH })).stderr).toContain('Did you mean "claude"?');
  expect((await start("claude", { ...env, PATH }, { model: "locl" })).stderr).toContain('Did you mean "local"?');
  expect((await start("claude", { ...env, PATH }, { model: "local" })).stderr).toContain("No model is available");
  expect(await start("codex", { ...env, PATH })).toMatchObject({
    code: 127,
    stderr: expect.stringMatching(/npm install/),
  });
  expect(hasStarted()).toBe(false);
});

test("--print shows the settings, and never the master key", async () => {
  const { proxy, env } = await paidProxy();
  for (const name of ["claude", "pi", "roo-code", "open-webui"]) {
    const { stdout } = await start(name, env, { print: true });
    expect(stdout).toContain(proxy.url);
    expect(stdout).not.toContain(proxy.key);
  }
  const { command } = JSON.parse((await start("codex", env, { json: true }, ["exec", "-c", "a=1"])).stdout);
  expect(command.slice(0, 3)).toEqual(["codex", "exec", "-c"]);
});

test("starts a proxy if need be, leaves the home folder unwatched, and passes on a signal", async () => {
  const claude = await simulate("anthropic");
  const config = configFile({ endpoints: { claude: claude.endpoint() } });
  const agent = standIn("claude", `setTimeout(() => {}, 20_000); ${HELLO}`);
  const HOME = scratchDir();
  const { child, exited } = spawnCli(["run", "claude", "-c", config, "--", "-c"], { PATH: agent.PATH, HOME }, HOME);
  await vi.waitFor(() => expect(claude.bill.micros).toBeGreaterThan(0), 25_000);
  child.kill("SIGTERM");
  const { code, stdout, stderr } = await exited;
  expect([code, stdout, agent.started().args]).toEqual([143, "", ["-c"]]);
  expect(stderr).toMatch(/is no project.*started for this run.*this run cost \$0\.0+[1-9]/s);
});
