import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { models } from "../../cli/commands/models.ts";
import { route } from "../../cli/commands/route.ts";
import { type UsageFlags, usage } from "../../cli/commands/usage.ts";
import { csv } from "../../cli/csv.ts";
import { simulate } from "../support/proxy.ts";
import { configFile, inProcess, paidProxy } from "./harness.ts";

function report(env: Record<string, string>, flags: Partial<UsageFlags> = {}) {
  return inProcess(() => usage({ by: "day", since: "30d", ...flags }), env);
}

test("models and route work with no proxy running, and call no model", async () => {
  const claude = await simulate("anthropic");
  const config = configFile({ endpoints: { claude: claude.endpoint() } });
  expect((await inProcess(() => models(undefined, { config }))).stdout).toMatch(/claude\/claude-\S+ +deep +cloud/);
  const { stdout } = await inProcess(() => route(["Hello"], { config, model: "auto", tier: "deep", json: true }));
  expect(JSON.parse(stdout)).toMatchObject({ tier: "deep", candidates: [{ local: false }] });
  expect(claude.bill.micros).toBe(0);
});

test("models and route fail when there is no model", async () => {
  const config = configFile();
  for (const command of [() => models(undefined, { config }), () => route(["Hello"], { config, model: "auto" })]) {
    expect(await inProcess(command)).toMatchObject({ code: 1, stderr: expect.stringContaining("deltaproxy doctor") });
  }
});

test("usage equals the provider's bill, from a running proxy and from its data folder", async () => {
  const { claude, proxy, env } = await paidProxy();
  await proxy.ask("One", {}, { "user-agent": "codex" });
  await proxy.ask("Two", {}, { "user-agent": "aider" });
  const live = JSON.parse((await report(env, { by: "agent", json: true })).stdout);
  expect(live.lines.map(({ name }) => name).sort()).toEqual(["aider", "codex"]);
  expect(live.total).toMatchObject({ cost_usd: claude.bill.micros / 1e6, latency_ms: { p99: expect.any(Number) } });
  expect((await report(env)).stdout).toMatch(/^Total +2 /m);
  expect((await report(env, { recent: 1, csv: true })).stdout).toMatch(/^time,.*\n.*,aider,.*\n$/);

  await proxy.running.close(0);
  const config = configFile({ data_dir: proxy.dataDir, endpoints: { claude: { provider: "anthropic" } } });
  expect(JSON.parse((await report({}, { config, by: "agent", json: true })).stdout)).toEqual(live);
});

test("usage creates no data folder", async () => {
  const config = configFile();
  expect((await report({}, { config, since: "all" })).stdout).toBe("No requests.\n");
  expect(existsSync(join(dirname(config), "data"))).toBe(false);
});

test("a report's days are those of the budget's time zone", async () => {
  const { proxy } = await paidProxy({ budget: { time_zone: "America/New_York" } });
  vi.useFakeTimers({ toFake: ["Date"], now: new Date("2026-11-03T02:00:00Z") });
  onTestFinished(() => void vi.useRealTimers());
  const starts = {
    today: "2026-11-02T05:00:00.000Z",
    "2d": "2026-11-01T04:00:00.000Z",
    month: "2026-11-01T04:00:00.000Z",
    "3h": "2026-11-02T23:00:00.000Z",
    "2026-07-01": "2026-07-01T04:00:00.000Z",
    "2026-07-01T12:00:00Z": "2026-07-01T12:00:00.000Z",
  };
  for (const [since, start] of Object.entries(starts)) {
    expect((await proxy.admin("GET", `/admin/usage?since=${since}`)).json.since).toBe(start);
  }
});

test("the usage routes refuse what they cannot read, and anyone but the owner", async () => {
  const { proxy } = await paidProxy();
  for (const query of ["?since=2026-02-30", "?since=0d", "?since=soon", "?by=colour", "/recent?limit=-1"]) {
    expect((await proxy.admin("GET", `/admin/usage${query}`)).status).toBe(400);
  }
  expect((await proxy.get("/admin/usage")).status).toBe(401);
});

test("CSV keeps text from becoming a formula, and numbers as numbers", () => {
  const cells = ["=1+1", " @sum", "-cmd", "a;=1", 'say "hi", ok', "two\nlines", -0.5];
  expect(csv({ cell: (cell: string | number) => cell }, cells).split("\n")).toEqual([
    "cell",
    "'=1+1",
    "' @sum",
    "'-cmd",
    `"a;'=1"`,
    '"say ""hi"", ok"',
    "two\\x0alines",
    "-0.5",
  ]);
});
