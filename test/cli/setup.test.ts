import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { doctor } from "../../cli/commands/doctor.ts";
import { init } from "../../cli/commands/init.ts";
import { starterConfig } from "../../cli/starter.ts";
import { NO_LOG } from "../../src/chat/index.ts";
import { loadConfig } from "../../src/config/index.ts";
import { checkEndpoints, Fleet } from "../../src/endpoints/index.ts";
import { SqliteStore } from "../../src/store/index.ts";
import { scratchDir, simulate, spawnCli } from "../support/proxy.ts";
import { configFile, inProcess } from "./harness.ts";

async function examine(config: string) {
  const { code, stdout } = await inProcess(() => doctor({ config, json: true }));
  return { code, faults: JSON.parse(stdout).findings.filter(({ level }) => level !== "ok") };
}

test("init writes a file that loads, with its schema, and replaces one only when forced", async () => {
  const ollama = await simulate("ollama");
  const env = { HOME: scratchDir(), OLLAMA_HOST: ollama.url };
  const { file, schema } = JSON.parse((await inProcess(() => init({ json: true }), env)).stdout);
  expect(loadConfig({ env: { HOME: env.HOME } }, checkEndpoints).config.endpoints?.ollama?.url).toBe(ollama.url);
  expect(JSON.parse(readFileSync(schema, "utf8")).properties).toHaveProperty("endpoints");

  writeFileSync(file, "mine: [");
  expect(await inProcess(() => init({}), env)).toMatchObject({ code: 1, stderr: expect.stringContaining("--force") });
  expect(readFileSync(file, "utf8")).toBe("mine: [");
  expect((await inProcess(() => init({ force: true }), env)).code).toBe(0);
  expect(readFileSync(`${file}.bak`, "utf8")).toBe("mine: [");
});

test("the written file names each secret's variable, and its commented settings are valid", async () => {
  const env = { ANTHROPIC_API_KEY: "sk-secret", OPENAI_API_KEY: "sk-secret-2", OLLAMA_HOST: "http://me:secret@box:1" };
  const loaded = loadConfig({ config: {}, env });
  // A fleet that is never started contacts nobody.
  const fleet = new Fleet({ ...loaded, store: SqliteStore.open(":memory:"), log: NO_LOG });
  const text = starterConfig(fleet.status(), loaded);
  await fleet.close();
  expect(text).not.toContain("secret");

  const file = join(scratchDir(), "deltaproxy.yaml");
  writeFileSync(file, text.replace(/^( {4})# /gm, "$1"));
  const { endpoints } = loadConfig({ configFile: file, env }, checkEndpoints).config;
  expect(endpoints?.anthropic).toMatchObject({ keys: ["sk-secret"], models: expect.any(Object) });
});

test("doctor passes a sound set-up without spending or creating anything", async () => {
  const claude = await simulate("anthropic");
  const config = configFile({ endpoints: { claude: claude.endpoint() } });
  expect(await examine(config)).toEqual({ code: 0, faults: [] });
  expect(claude.bill.micros).toBe(0);
  expect(existsSync(join(dirname(config), "data"))).toBe(false);
});

test("doctor finds each fault, and gives a fix for it", async () => {
  const [claude, ollama, stopped] = await Promise.all([simulate("anthropic"), simulate("ollama"), simulate("ollama")]);
  await stopped.close();
  const config = configFile({
    endpoints: {
      claude: { ...claude.endpoint(), keys: ["wrong"], models: { mystery: {} } },
      small: { ...ollama.endpoint(), models: { "absent:1b": {} } },
      off: stopped.endpoint(),
    },
    aliases: { best: ["claude/mistery"] },
    redis: { url: stopped.url.replace("http://", "redis://:password@") },
  });
  mkdirSync(join(dirname(config), "data"));
  writeFileSync(
    join(dirname(config), "data", "deltaproxy.db"),
    "not a database, though long enough to be one".repeat(9),
  );
  const { code, faults } = await examine(config);
  expect(code).toBe(1);
  const subjects = new Set(faults.map(({ subject }) => subject));
  expect([...subjects]).toEqual(
    expect.arrayContaining(["claude", "small", "off", "prices", "settings", "redis", "database"]),
  );
  for (const { fix } of faults) expect(fix).toMatch(/\w/);
  expect(JSON.stringify(faults)).not.toContain("password");
});

test("doctor reports invalid settings by line", async () => {
  const { code, faults } = await examine(configFile({ budgte: {} }));
  expect(code).toBe(1);
  expect(faults).toMatchObject([{ message: expect.stringMatching(/yaml:\d+: budgte/), fix: 'Did you mean "budget"?' }]);
});

test("a mistyped command gets a suggestion, and starts nothing", async () => {
  const HOME = scratchDir();
  const { code, stderr } = await spawnCli(["modles"], { HOME, DELTAPROXY_CONFIG: configFile() }).exited;
  expect([code, readdirSync(HOME)]).toEqual([2, []]);
  expect(stderr).toContain("Did you mean models?");
});
