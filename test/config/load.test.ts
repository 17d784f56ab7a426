// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the configuration's own syntax
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { configJsonSchema, findProxy, loadConfig } from "../../src/config/index.ts";
import { scratchDir } from "../support/proxy.ts";

function load(yaml, { dotenv = "", env = {}, ...flags } = {}) {
  const dir = scratchDir();
  const configFile = join(dir, "deltaproxy.yaml");
  writeFileSync(configFile, yaml);
  writeFileSync(join(dir, ".env"), dotenv);
  writeFileSync(join(dir, "secret"), "from-a-file\n");
  return loadConfig({ configFile, env: { HOME: "/home/u", ...env }, ...flags });
}

const SAVED_AS = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "UTF-16": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "big-endian UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
};

test("an empty file gives the defaults", () => {
  expect(load("").config).toMatchObject({
    server: { host: "127.0.0.1", port: 4000 },
    data_dir: "/home/u/.local/share/deltaproxy",
    budget: { daily_usd: 3, monthly_usd: 60 },
    context: { fold: true, mask: false, inject: "changes" },
  });
});

test("flags override the environment, which overrides .env, which overrides the file", () => {
  const yaml = "server:\n  port: 1\n";
  const dotenv = "DELTAPROXY_PORT=2\n";
  const env = { DELTAPROXY_PORT: "3" };
  const loads = [load(yaml), load(yaml, { dotenv }), load(yaml, { dotenv, env }), load(yaml, { env, port: "4" })];
  expect(loads.map(({ config }) => config.server.port)).toEqual([1, 2, 3, 4]);
  expect(loads.map(({ originOf }) => originOf(["server", "port"]))).toEqual([
    expect.stringMatching(/deltaproxy\.yaml:2$/),
    "DELTAPROXY_PORT",
    "DELTAPROXY_PORT",
    "--port",
  ]);
});

test("variables and files expand in strings, once", () => {
  const yaml = 'endpoints:\n  a:\n    keys: ["${KEY}", "${file:secret}", "${UNSET:-other}"]\n    priority: ${RANK}\n';
  const { config } = load(yaml, { env: { KEY: "${RANK}", RANK: "2" } });
  expect(config.endpoints.a).toMatchObject({ keys: ["${RANK}", "from-a-file", "other"], priority: 2 });
});

test.each(Object.entries(SAVED_AS))("files saved with %s load like clean ones", (_, save) => {
  const yaml = 'budget:\n  daily_usd: "1.5"\nserver:\n  api_key: ${KEY}\n';
  const dotenv = 'export KEY="zażółć # 1"\nMONTHLY_BUDGET_USD = 20 # a comment\n';
  const { config } = load(save(yaml), { dotenv: save(dotenv) });
  expect(config).toEqual(load(yaml, { dotenv }).config);
  expect(config).toMatchObject({ budget: { daily_usd: 1.5, monthly_usd: 20 }, server: { api_key: "zażółć # 1" } });
});

describe("an error names the file, the line and the key", () => {
  test.each([
    ["budget:\n  daly_usd: 1\n", /deltaproxy\.yaml:2: budget\.daly_usd .*daily_usd/],
    ["\nrouting:\n  strategy: cheepest\n", /deltaproxy\.yaml:3: routing\.strategy .*cheapest/],
    ["budget:\n  daily_usd: -1\n", /deltaproxy\.yaml:2: budget\.daily_usd/],
    ["budget:\n  daily_usd: 1,5\n", /deltaproxy\.yaml:2: budget\.daily_usd/],
    ["endpoints:\n  a:\n    keys: ['${NOT_SET}']\n", /deltaproxy\.yaml:3: endpoints\.a\.keys.*NOT_SET/],
    ["server:\n\tport: 1\n", /deltaproxy\.yaml:2/],
    ["server: {}\nserver: {}\n", /deltaproxy\.yaml:2/],
  ])("for %j", (yaml, message) => {
    expect(() => load(yaml)).toThrow(message);
  });

  test("or the variable", () => {
    expect(() => load("", { env: { DAILY_BUDGET_USD: "$3" } })).toThrow(/DAILY_BUDGET_USD: budget\.daily_usd/);
  });
});

test("the default file is in the XDG folder, and a named one must exist", () => {
  const dir = scratchDir();
  mkdirSync(join(dir, "deltaproxy"));
  writeFileSync(join(dir, "deltaproxy", "deltaproxy.yaml"), "server: { host: 0.0.0.0, port: 4100 }");
  expect(findProxy({ env: { HOME: dir, XDG_CONFIG_HOME: dir } }).url).toBe("http://127.0.0.1:4100");
  expect(() => loadConfig({ configFile: join(dir, "absent.yaml"), env: {} })).toThrow(/does not exist/);
});

test("the JSON Schema describes the settings", () => {
  expect(JSON.stringify(configJsonSchema())).toMatch(/daily_usd.*embedding_model/);
});
