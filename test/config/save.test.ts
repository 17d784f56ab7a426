import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { loadConfig, savePriorities } from "../../src/config/index.ts";
import { rewriteFile } from "../../src/config/save-file.ts";
import { checkEndpoints } from "../../src/endpoints/index.ts";
import { scratchDir } from "../support/proxy.ts";

function fileWith(content: string | Buffer) {
  const file = join(scratchDir(), "deltaproxy.yaml");
  fs.writeFileSync(file, content);
  return file;
}

const read = (file: string) => fs.readFileSync(file, "utf8");
const toSeven = (from?: number) => [{ name: "a", from, to: 7 }];

test.each([
  ["a value", "endpoints:\n  a:\n    priority:   2  # why\n", 2, "endpoints:\n  a:\n    priority:   7  # why\n"],
  ["a quoted value", "endpoints: {a: {priority: '2'}}", 2, "endpoints: {a: {priority: 7}}"],
  [
    "a block without one",
    `endpoints:\n    a: # mine\n        # its key\n        keys: ["\${KEY}"]`,
    undefined,
    `endpoints:\n    a: # mine\n        priority: 7\n        # its key\n        keys: ["\${KEY}"]`,
  ],
  ["an empty entry", "endpoints:\n  a:\n  b:\n", undefined, "endpoints:\n  a:\n    priority: 7\n  b:\n"],
  ["an entry at the very end", "endpoints:\n  a:", undefined, "endpoints:\n  a:\n    priority: 7"],
  ["a null entry", "endpoints:\n  a: ~\n", undefined, "endpoints:\n  a: { priority: 7 }\n"],
  ["empty braces", "endpoints:\n  a: {}\n", undefined, "endpoints:\n  a: {priority: 7}\n"],
  ["braces", "endpoints:\n  a: { local: true }", undefined, "endpoints:\n  a: { priority: 7, local: true }"],
  ["JSON", '{"endpoints":{"a":{"local":true}}}', undefined, '{"endpoints":{"a":{"priority": 7, "local":true}}}'],
  [
    "an alias",
    "endpoints:\n  b: &x { priority: 2 }\n  a: *x\n",
    2,
    "endpoints:\n  b: &x { priority: 2 }\n  a: { <<: *x, priority: 7 }\n",
  ],
  [
    "a merge",
    "endpoints:\n  b: &x { priority: 2 }\n  a:\n    <<: *x\n",
    2,
    "endpoints:\n  b: &x { priority: 2 }\n  a:\n    priority: 7\n    <<: *x\n",
  ],
])("only the priority changes in %s", (_, before, from, after) => {
  const file = fileWith(before);
  savePriorities(file, toSeven(from));
  expect(read(file)).toBe(after);
});

test.each([
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16LE with a mark", (text) => Buffer.from(`\ufeff${text}`.replaceAll("\n", "\r\n"), "utf16le")],
  ["UTF-16BE without one", (text) => Buffer.from(text, "utf16le").swap16()],
  ["Latin-1", (text) => Buffer.from(text, "latin1")],
])("a file in %s stays so", (_, encode) => {
  const file = fileWith(encode("# café\nendpoints:\n  a:\n    local: true\n"));
  savePriorities(file, toSeven());
  expect(fs.readFileSync(file)).toEqual(encode("# café\nendpoints:\n  a:\n    priority: 7\n    local: true\n"));
});

test("a link stays a link, the mode stays, and nothing is left behind", () => {
  const target = fileWith("endpoints: { a: { priority: 2 } }");
  fs.chmodSync(target, 0o640);
  const link = join(scratchDir(), "link.yaml");
  fs.symlinkSync(target, link);
  savePriorities(link, toSeven(2));
  expect([fs.readlinkSync(link), fs.statSync(target).mode & 0o777]).toEqual([target, 0o640]);
  expect([read(target), fs.readdirSync(dirname(target))]).toEqual([expect.stringContaining("7"), ["deltaproxy.yaml"]]);
});

test("a link to a file that is yet to be made is followed", () => {
  const dir = scratchDir();
  fs.symlinkSync("real.yaml", join(dir, "link.yaml"));
  savePriorities(join(dir, "link.yaml"), toSeven(), ["a"]);
  expect(read(join(dir, "real.yaml"))).toContain("priority: 7");
});

test.each([
  ["the priority was edited meanwhile", "endpoints: { a: { priority: 3 } }", /priority of a was changed there/],
  ["the endpoint is gone", "endpoints: { b: }", /a was removed/],
  ["the file is half edited", "endpoints: { a: ", /not valid YAML/],
  ["the priority is a reference", `endpoints:\n  a:\n    priority: \${RANK}`, /is \$\{RANK\}\. Change it where/],
  ["another endpoint would change too", "endpoints:\n  a: &x { priority: 2 }\n  b: *x", /anchor/],
])("nothing is written when %s", (_, content, reason) => {
  const file = fileWith(content);
  expect(() => savePriorities(file, toSeven(2))).toThrow(reason);
  expect(read(file)).toBe(content);
});

test("an edit that lands during the save is not overwritten", () => {
  const file = fileWith("old");
  const editWhileSaving = () => {
    fs.writeFileSync(file, "theirs");
    return "ours";
  };
  expect(() => rewriteFile(file, editWhileSaving)).toThrow("edited at the same moment");
  expect([read(file), fs.readdirSync(dirname(file))]).toEqual(["theirs", ["deltaproxy.yaml"]]);
});

test.each(["", "# only a comment", "budget:\n  daily_usd: 3 # mine\n", "  log: {}", '{ "log": {} }', "---\n"])(
  "all discovered endpoints are added to %j",
  (before) => {
    const configFile = fileWith(before);
    savePriorities(configFile, [{ name: "openai", from: undefined, to: 2 }], ["ollama", "openai"]);
    expect(loadConfig({ configFile, env: { OPENAI_API_KEY: "a-key" } }, checkEndpoints).config.endpoints).toMatchObject(
      {
        ollama: { provider: "ollama" },
        openai: { provider: "openai", priority: 2 },
      },
    );
    expect(read(configFile)).toContain(before.replace(/^\{/, ""));
  },
);

test("endpoints that were written meanwhile are not replaced by the discovered ones", () => {
  expect(() => savePriorities(fileWith("endpoints: { b: }"), toSeven(), ["a"])).toThrow("added there meanwhile");
});
