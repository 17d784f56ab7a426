import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadConfig } from "../../src/config/index.ts";
import { scratchDir } from "../support/proxy.ts";

const YAML = "data_dir: /home/zoé\nbudget:\n  daily_usd: 2.5\n";
const DOTENV = "DELTAPROXY_DATA_DIR=/home/zoé\nDAILY_BUDGET_USD=2.5\n";

function load(files: { yaml?: string | Buffer; dotenv?: string | Buffer }) {
  const dir = scratchDir();
  writeFileSync(join(dir, "deltaproxy.yaml"), files.yaml ?? "");
  writeFileSync(join(dir, ".env"), files.dotenv ?? "");
  return loadConfig({ configFile: join(dir, "deltaproxy.yaml"), env: { HOME: "/home/me" } }).config;
}

test.each([
  ["a byte-order mark", (text) => `\uFEFF${text}`],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["big-endian UTF-16 and no mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ["a number in quotes", (text) => text.replace("2.5", '"2.5"')],
])("files with %s load like clean ones", (_, save) => {
  const clean = load({ yaml: YAML });
  expect(load({ yaml: save(YAML) })).toEqual(clean);
  expect(load({ dotenv: save(DOTENV) })).toEqual(clean);
});

test("a legacy code page may touch a comment, but a value is not guessed at", () => {
  const latin1 = (text: string) => Buffer.from(text, "latin1");
  expect(load({ yaml: latin1("# café\nbudget: { daily_usd: 1 } # é") }).budget.daily_usd).toBe(1);
  expect(() => load({ dotenv: latin1(DOTENV) })).toThrow(".env:1: the file is not valid UTF-8");
  const mixed = Buffer.concat([latin1("# café\n"), Buffer.from(YAML)]);
  expect(() => load({ yaml: mixed })).toThrow("deltaproxy.yaml:2: the file is not valid UTF-8");
});

test("a no-break space pasted from a web page is named", () => {
  expect(() => load({ yaml: "server:\n  port:\u00a04100\n  host: localhost\n" })).toThrow("no-break space");
});
