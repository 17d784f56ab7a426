import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { createProxy } from "../../src/index.ts";
import { ADMIN_ROUTES, TrafficMeter } from "../../src/server/admin/index.ts";
import { bearer, scratchDir, simulate, startProxy } from "../support/proxy.ts";

function clockAt(time: string) {
  vi.useFakeTimers({ toFake: ["Date"], now: new Date(time) });
  onTestFinished(() => void vi.useRealTimers());
}

test("every admin route needs the master key", async () => {
  const proxy = await startProxy();
  const { key } = (await proxy.admin("POST", "/admin/keys", { name: "app" })).json;
  for (const { method, path } of ADMIN_ROUTES) {
    const replies = await Promise.all([proxy.call(method, path), proxy.call(method, path, undefined, bearer(key))]);
    expect([path, ...replies.map(({ status }) => status)]).toEqual([path, 401, 403]);
  }
});

test("the settings come with their origins, and no topic holds a secret", async () => {
  const ollama = await simulate("ollama");
  const host = new URL(ollama.url).host;
  const configFile = join(scratchDir(), "deltaproxy.yaml");
  writeFileSync(
    configFile,
    `budget: { monthly_usd: 9 }
endpoints:
  home:
    protocol: ollama
    url: http://hush-1:hush-2@${host}/k/hush-3?token=hush-4
    keys: [hush-5, hush-6]
    headers: { x-team: hush-7 }
    system_prompt: { append: "Use \${TEAM_TOKEN}" }
  spare: { protocol: ollama, enabled: false, url: "${ollama.url}/\${TEAM_TOKEN}", proxy: "socks5://me:hush-8@${host}" }
`,
  );
  const env = { TEAM_TOKEN: "hush-9-long", DELTAPROXY_API_KEY: "hush-master", DAILY_BUDGET_USD: "2" };
  const proxy = await startProxy({}, { configFile, env });
  await proxy.running.reload();
  await proxy.admin("POST", "/admin/endpoints/home", { priority: 4 });
  expect((await proxy.admin("GET", "/admin/settings")).json.settings).toEqual(
    expect.arrayContaining([
      { name: "server.api_key", value: "********", origin: "DELTAPROXY_API_KEY" },
      { name: "server.port", value: "0", origin: "--port" },
      { name: "budget.daily_usd", value: "2", origin: "DAILY_BUDGET_USD" },
      { name: "budget.monthly_usd", value: "9", origin: `${configFile}:1` },
      { name: "context.fold", value: "true", origin: "default" },
      { name: "endpoints.home.keys", value: "********, ********", origin: `${configFile}:6` },
      { name: "endpoints.home.priority", value: "4", origin: "console" },
    ]),
  );
  for (const topic of ["settings", "status"]) {
    expect((await proxy.admin("GET", `/admin/${topic}`)).text).not.toContain("hush");
  }
});

test.each([
  ["endpoints/hom", { priority: 1 }, 404, 'Did you mean "home"'],
  ["endpoints/home", { priority: 0, enabled: false }, 400, "priority"],
  ["endpoints/home", { enabled: "no" }, 400, "true or false"],
  ["endpoints/home", {}, 400, "nothing to change"],
  ["requests/nope/cancel", {}, 404, "not in flight"],
])("POST %s with %j is refused, and changes nothing", async (path, body, status, reason) => {
  const proxy = await startProxy({ endpoints: { home: (await simulate("ollama")).endpoint() } });
  const reply = await proxy.admin("POST", `/admin/${path}`, body);
  expect([reply.status, reply.json.error.message]).toEqual([status, expect.stringContaining(reason)]);
  expect(proxy.running.endpoints()).toMatchObject([{ priority: 1, enabled: true }]);
});

test("saving keeps an edit to the file that the proxy has not read yet", async () => {
  const configFile = join(scratchDir(), "deltaproxy.yaml");
  writeFileSync(configFile, `endpoints:\n  home: ${JSON.stringify((await simulate("ollama")).endpoint())}\n`);
  const proxy = await startProxy({}, { configFile });
  await proxy.admin("POST", "/admin/endpoints/home", { priority: 4 });
  appendFileSync(configFile, "budget: { daily_usd: 9 } # just now\n");
  expect((await proxy.admin("POST", "/admin/priorities/save")).json).toEqual({ file: configFile, saved: ["home"] });
  expect(readFileSync(configFile, "utf8")).toMatch(/priority: 4.*\nbudget: \{ daily_usd: 9 \} # just now/);
  expect(proxy.running.endpoints()).toMatchObject([{ priority: 4, configuredPriority: 4 }]);
});

test("saving with no file writes one that names what was discovered, and no value from the environment", async () => {
  const ollama = await simulate("ollama");
  const env = { HOME: scratchDir(), OLLAMA_HOST: ollama.url };
  const running = await createProxy({ env, port: 0 });
  onTestFinished(() => running.close(0));
  const post = (path: string, body = {}) =>
    fetch(`${running.url}/admin/${path}`, { method: "POST", headers: bearer(running.key), body: JSON.stringify(body) });
  await post("endpoints/ollama", { priority: 3 });
  const { file } = await (await post("priorities/save")).json();
  expect(file).toBe(join(env.HOME, ".config/deltaproxy/deltaproxy.yaml"));
  expect(readFileSync(file, "utf8")).toMatch(/^#.*\nendpoints:\n {2}ollama:\n {4}priority: 3\n {4}provider: ollama\n$/);
  expect(running.endpoints()).toMatchObject([{ url: ollama.url, configuredPriority: 3, discovered: false }]);
});

test("spend is given for every day of the budget's zone, and the forecast follows the days in use", async () => {
  const claude = await simulate("anthropic");
  clockAt("2026-11-09T20:00:00Z");
  const budget = { time_zone: "Asia/Tokyo" };
  const proxy = await startProxy({ endpoints: { claude: claude.endpoint() }, budget });
  const cost = (await proxy.ask("Hello")).json._proxy.cost_usd;
  vi.setSystemTime("2026-11-10T20:00:00Z");
  const { days, by, forecast_usd } = (await proxy.admin("GET", "/admin/spending")).json;
  expect(days.slice(-2)).toEqual([
    { day: "2026-11-10", cost_usd: cost },
    { day: "2026-11-11", cost_usd: 0 },
  ]);
  expect(by.key).toMatchObject([{ name: "local", cost_usd: cost }]);
  expect(forecast_usd).toBeCloseTo(cost + (cost / 2) * 19, 9);
  expect((await proxy.admin("GET", "/admin/traffic")).json.today.requests).toBe(0);
});

test("traffic moves along its series, and is forgotten after twenty minutes", () => {
  clockAt("2026-11-09T12:00:00Z");
  const meter = new TrafficMeter();
  meter.add(1500);
  meter.add(500);
  vi.setSystemTime("2026-11-09T12:00:10Z");
  expect(meter.series().requests.slice(-3)).toEqual([2, 0, 0]);
  expect(meter.series().cost_usd.at(-3)).toBe(0.002);
  vi.setSystemTime("2026-11-09T12:20:00Z");
  expect(Math.max(...meter.series().requests)).toBe(0);
});
