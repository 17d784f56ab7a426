import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { replay } from "../../cli/commands/replay.ts";
import { ConfigError } from "../../src/config/index.ts";
import { replayPaths } from "../../src/context/replay/index.ts";
import { inProcess } from "../cli/harness.ts";
import { code } from "./fold-fixtures.ts";

const root = mkdtempSync(join(tmpdir(), "deltaproxy-replay-"));
afterAll(() => rmSync(root, { recursive: true }));

function save(name: string, content: string | Buffer) {
  const file = join(root, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

const costsOf = async (content: string | Buffer) => (await replayPaths([save("one.jsonl", content)])).pooled;

/** Every file is read twice. */
function trace(calls: number, extra = {}) {
  const rounds = Array.from({ length: calls }, (_, at) => [
    {
      role: "assistant",
      tool_calls: [{ id: `c${at}`, type: "function", function: { name: "read", arguments: `{"n":${at}}` } }],
    },
    { role: "tool", tool_call_id: `c${at}`, content: code(80, `v${at >> 1}_`).join("\n") },
  ]);
  const messages = [{ role: "user", content: "Go" }, ...rounds.flat(), { role: "assistant", content: "Done" }];
  return JSON.stringify({ ...extra, messages }, null, 1);
}

describe("a trace", () => {
  it("pays to write each message once, and to read it from then on", async () => {
    const turn = (role: string) => ({ role, content: "x".repeat(364) });
    const messages = ["user", "assistant", "user", "assistant"].map(turn);
    const costs = await costsOf(JSON.stringify({ messages }));
    expect(costs).toMatchObject({ requests: 2, tokens: 400, noCache: 1200, cached: 300 * 3.75 + 100 * 0.3 });
  });

  it("costs less folded, with no break, and less again masked", async () => {
    const costs = await costsOf(trace(80));
    expect(costs.fold).toBeLessThan(costs.cached * 0.6);
    expect(costs.maskAndFold).toBeLessThan(costs.fold);
    expect(costs.foldBreaks).toBe(0);
    expect(costs.maskBreaks).toBeGreaterThan(0);
  });

  it("is not charged for inherited replies", async () => {
    expect((await costsOf(trace(5, { inherited_assistant_turns: 4 }))).requests).toBe(2);
  });

  it("gives the same with a BOM, CRLF or UTF-16", async () => {
    const clean = await costsOf(trace(4));
    const saved = `\ufeff${trace(4).replaceAll("\n", "\r\n")}`;
    expect(await costsOf(saved)).toEqual(clean);
    expect(await costsOf(Buffer.from(saved, "utf16le"))).toEqual(clean);
  });
});

describe("a Claude Code log", () => {
  const user = (uuid: string, parentUuid: string | null, content: unknown = "Go", extra = {}) => ({
    type: "user",
    uuid,
    parentUuid,
    ...extra,
    message: { role: "user", content },
  });
  const reply = (uuid: string, parentUuid: string, id = uuid, block: object = { type: "text", text: "Ok" }) => ({
    type: "assistant",
    uuid,
    parentUuid,
    message: { id, role: "assistant", content: [block] },
  });
  const call = (id: string) => ({ type: "tool_use", id, name: "Read", input: { file_path: id } });
  const result = (id: string) => [{ type: "tool_result", tool_use_id: id, content: code(80).join("\n") }];
  const log = (...entries: object[]) => entries.map((entry) => `${JSON.stringify(entry)}\r\n`).join("");
  const opening = [{ type: "summary", summary: "Title" }, user("u1", null), reply("a1", "u1")];

  it("counts a reply that is split over entries as one request", async () => {
    const costs = await costsOf(
      log(
        ...opening,
        reply("a2", "a1", "a1", call("x")),
        user("r1", "a2", result("x")),
        reply("a3", "a2", "a1", call("y")),
        user("r2", "a3", result("y")),
        reply("a4", "r2"),
      ),
    );
    expect(costs).toMatchObject({ conversations: 1, requests: 2 });
    expect(costs.fold).toBeLessThan(costs.cached * 0.6);
  });

  it("keeps a side chain apart from the conversation around it", async () => {
    const side = [user("s1", null, "Search", { isSidechain: true }), { ...reply("s2", "s1"), isSidechain: true }];
    const main = [user("u2", "a1"), reply("a2", "u2")];
    const mixed = await costsOf(log(...opening, ...side, ...main));
    expect(mixed).toMatchObject({ conversations: 2, requests: 3 });
    expect(mixed.tokens).toBe((await costsOf(log(...opening, ...main))).tokens + (await costsOf(log(...side))).tokens);
  });

  it("starts anew after a compaction", async () => {
    const boundary = { type: "system", subtype: "compact_boundary", uuid: "b", parentUuid: null };
    const costs = await costsOf(
      log(...opening, boundary, user("u2", "b", "Go", { isCompactSummary: true }), reply("a2", "u2")),
    );
    expect(costs).toMatchObject({ conversations: 2, tokens: 2 * (await costsOf(log(...opening))).tokens });
  });

  it("leaves a rewound turn out of the prompts that follow", async () => {
    const first = [user("u2", "a1"), reply("a2", "u2")];
    const [one, two] = [await costsOf(log(...opening)), await costsOf(log(...opening, ...first))];
    const costs = await costsOf(log(...opening, ...first, user("u3", "a1"), reply("a3", "u3")));
    expect(costs).toMatchObject({ requests: 3, tokens: 2 * two.tokens - one.tokens });
  });

  it("ignores repeated entries and a half-written last line", async () => {
    expect(await costsOf(`${log(...opening, ...opening)}{"type":"us`)).toEqual(await costsOf(log(...opening)));
  });
});

describe("deltaproxy replay", () => {
  const run = (paths: string[], json = false) => inProcess(() => replay(paths, { json }));

  it("pools a folder's files once each, and names those that it skips", async () => {
    const twice = save("runs/a.json", trace(4));
    save("runs/deep/b.json", trace(6));
    save("runs/index.json", "{}");
    const { stdout, stderr } = await run([join(root, "runs"), twice], true);
    expect(JSON.parse(stdout)).toMatchObject({ files: [{ requests: 5 }, { requests: 7 }], pooled: { requests: 12 } });
    expect(stderr).toContain("index.json: it holds no conversation");
  });

  it("prints a table with a pooled row", async () => {
    const { stdout } = await run([save("t.json", trace(20))]);
    expect(stdout).toMatch(/^t\.json +21 +\$.*\nPooled +21 +\$\S+ +\$\S+ +\$\S+ +\d+\.\d% +0 /m);
  });

  it("keeps a file's name from driving the terminal, also in JSON", async () => {
    const file = save("a\u009b2J.json", trace(2));
    const { stdout } = await run([file], true);
    expect(stdout).not.toContain("\u009b");
    expect(JSON.parse(stdout).files).toMatchObject([{ file }]);
  });

  it.each([
    ["missing.json", undefined, "it does not exist"],
    ["empty.json", "", "it holds no conversation"],
    ["cut.json", trace(2).slice(0, 200), "it is not valid JSON"],
    ["torn.jsonl", "{}\n{oops\n{}\n", "line 2"],
    ["roles.json", '{"messages":[7]}', "messages"],
  ])("names %s and what is wrong with it", async (name, content, cause) => {
    const file = content === undefined ? join(root, name) : save(name, content);
    const error = await replay([file], {}).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConfigError);
    expect(error.message).toMatch(new RegExp(`${name}: .*${cause}`));
  });
});
