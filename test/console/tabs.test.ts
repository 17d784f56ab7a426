import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startWatcher } from "../../watch/index.ts";
import { scratchDir, simulate, startProxy } from "../support/proxy.ts";
import { KEY, openConsole } from "./screen.ts";

async function cloudProxy(config: object = {}) {
  const claude = await simulate("anthropic");
  return { claude, proxy: await startProxy({ endpoints: { claude: claude.endpoint() }, ...config }) };
}

test("an empty Overview says where the proxy listens, what it found and what to do, then turns to figures", async () => {
  const { claude, proxy } = await cloudProxy();
  const screen = openConsole(proxy);
  await screen.see(`Listening on ${proxy.url}`, new RegExp(`claude .*${claude.model}`), "deltaproxy run claude");
  await proxy.ask("Hello");
  await screen.see(/Requests ─+ 1 in the last 3m/, /Today █░+ .* of \$3\.00/, /Local share +░+ +0%/, /Memory +█/);
});

test("with nothing to show, each tab says what to do next", async () => {
  const screen = openConsole(await startProxy());
  await screen.see("ollama pull");
  for (const advice of ["No model is available", "No requests yet", "deltaproxy-watch .", "Nothing this"]) {
    screen.press(KEY.tab);
    await screen.see(advice);
  }
});

test("Tab, Shift+Tab and the digits switch tabs, and the help lists the keys of the one shown", async () => {
  const screen = openConsole((await cloudProxy()).proxy);
  screen.press(KEY.shiftTab);
  await screen.see("[7 Config]");
  screen.press(KEY.tab, KEY.tab);
  await screen.see("[2 Endpoints]", "Enter edit priority");
  screen.press("?");
  await screen.see(/Ctrl\+S +save the priorities/, /Shift\+Tab +the previous tab/);
  screen.press(KEY.escape, "6");
  await screen.see("[6 Logs]", "l level");
});

test("a request opens to show why it was routed so, each attempt, its tokens and its cost", async () => {
  const [ollama, claude] = await Promise.all([simulate("ollama"), simulate("anthropic")]);
  const proxy = await startProxy({ endpoints: { home: ollama.endpoint(), claude: claude.endpoint() } });
  ollama.script({ status: 500, message: "out of memory" });
  await proxy.ask("Hello, Zanzibar");
  const screen = openConsole(proxy);
  screen.press("3");
  await screen.see("ok try 2");
  screen.press(KEY.enter);
  const text = await screen.see("fell back from home/", /1\. home\/.*upstream/, /2\. claude\/.* ok/, /Tokens +\d+ in/);
  expect(text).toMatch(/Cost +\$0\.00\d+/);
  expect(text).not.toContain("Zanzibar");
});

test("a request in flight is cancelled, but only after a yes", async () => {
  const { claude, proxy } = await cloudProxy();
  claude.script({ fault: "hang" });
  const asking = proxy.ask("Hello");
  const screen = openConsole(proxy);
  screen.press("3");
  await screen.see("x cancel");
  screen.press("x");
  await screen.see("Cancel the request from");
  screen.press("n");
  await screen.see("1 live");
  screen.press("x", "y");
  expect((await asking).json.error.message).toContain("cancelled from the deltaproxy console");
  await screen.see(/> \S+ cancelled/);
});

test("the selection stays on its request while newer ones arrive", async () => {
  const { proxy } = await cloudProxy();
  const askAs = (agent: string) => proxy.ask(`Hello from ${agent}`, {}, { "user-agent": agent });
  await askAs("aider/1");
  await askAs("opencode/1");
  const screen = openConsole(proxy);
  screen.press("3");
  await screen.see(/> .*opencode/);
  screen.press(KEY.down);
  await askAs("claude-cli/1");
  await screen.see("3 of 3", /> .*aider/);
});

test("Context shows a watched project, and its diffs in colour", async () => {
  const proxy = await startProxy();
  const dir = scratchDir();
  const filler = "// the same as before\n".repeat(40);
  writeFileSync(join(dir, "auth.ts"), `const ttl = 900;\n${filler}`);
  const watcher = await startWatcher({ dir, project: "shop", proxyUrl: proxy.url, key: proxy.key, report() {} });
  onTestFinished(() => watcher.close());
  await watcher.ready;
  writeFileSync(join(dir, "auth.ts"), `const ttl = 60;\n${filler}`);
  const screen = openConsole(proxy);
  screen.press("4");
  await screen.see(/shop +watching/, "-const ttl = 900;", "+const ttl = 60;");
  const colours = ["-const", "+const", "// the same"].map((text) => screen.cellAt(text)?.getFgColor());
  expect(new Set(colours).size).toBe(3);
});

test("Budget shows spend by model, key and agent, and lets an app in", async () => {
  const { claude, proxy } = await cloudProxy();
  await proxy.ask("Hello", {}, { "user-agent": "aider/1" });
  const { json: asked } = await proxy.post("/v1/connect", { name: "my-editor" });
  const screen = openConsole(proxy);
  await screen.see("an app asks for a key");
  screen.press("5");
  await screen.see(asked.code, "forecast for the month", new RegExp(`${claude.model} .*local .*aider `));
  screen.press("a", "y");
  await screen.see("my-editor can now collect its key");
  expect((await proxy.get(asked.poll)).json.status).toBe("approved");
});

test("Logs hides what is below the chosen level", async () => {
  const { claude, proxy } = await cloudProxy();
  claude.script({ status: 400 });
  await proxy.ask("Hello");
  await proxy.post("/v1/connect", { name: "app" });
  const screen = openConsole(proxy);
  screen.press("6");
  await screen.see(/info +request/, /warn +An app asks/);
  screen.press("l", "l");
  expect(await screen.see("warn and above", /warn +An app asks/)).not.toMatch(/info +request/);
});

test("Config is filtered as you type, with keys that would otherwise quit or switch tabs", async () => {
  const screen = openConsole(await startProxy({}, { env: { DAILY_BUDGET_USD: "7" } }));
  screen.press("7");
  await screen.see(/server\.api_key +\*{8}/);
  screen.press("/", "q1");
  await screen.see("Nothing matches");
  screen.press(KEY.backspace, KEY.backspace, "DAILY usd", KEY.enter);
  await screen.see(/budget\.daily_usd +7 +DAILY_BUDGET_USD/, "1 of 1 ");
  screen.press(KEY.escape);
  await screen.see("context.fold", /> budget\.daily_usd/);
});
