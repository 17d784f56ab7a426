import { describe, expect, it } from "vitest";
import { type Message, textMessage } from "../../src/chat/index.ts";
import { fold } from "../../src/context/fold/index.ts";
import { MARKER, unfold } from "../support/unfold.ts";
import { code, exchange, FORMATS, read, resultTexts } from "./fold-fixtures.ts";

const lines = code(40);
const file = lines.join("\n");
const cat = (text: string) => exchange("bash", { command: "cat src/auth.ts" }, text);
const lastResult = (messages: Message[], from = 0) => resultTexts(fold(messages, { from }).messages).at(-1) ?? "";

function expectFolds(messages: Message[], markers: number) {
  const folded = fold(messages, { from: 0 });
  expect(folded.markers).toBe(markers);
  expect(folded.savedTokens).toBeGreaterThan(0);
  expect(unfold(folded.messages)).toEqual(messages);
}

describe("fold", () => {
  it("keeps a run's ends, and says how many lines it hid and where they are", () => {
    expect(lastResult([...read(file), ...cat(file)]).split("\n")).toEqual([
      lines[0],
      "[deltaproxy: 38 lines unchanged from read(auth.ts), 1 call earlier]",
      lines[39],
    ]);
  });

  it.each(['{ cmd: "cat auth.ts" }', '{"cmd":"cat auth.ts"}'])("names the command %s in a script", (input) => {
    const script = exchange("exec", { input: `text(await tools.exec_command(${input}));` }, file);
    expect(lastResult([...script, ...read(file)])).toContain("unchanged from exec(cat auth.ts),");
  });

  describe.each(Object.entries(FORMATS))("a result of %s", (_, format: (lines: string[], first?: number) => string) => {
    it("shows the changed line of a re-read", () => {
      const messages = [...read(format(lines)), ...read(format(lines.toSpliced(20, 0, "  inserted();")))];
      expectFolds(messages, 2);
      expect(lastResult(messages)).toContain("inserted();");
    });

    it("folds a range of what the agent wrote", () => {
      expectFolds([...exchange("write", { content: file }, "Done"), ...read(format(lines.slice(5, 30), 95))], 1);
    });

    it("keeps carriage returns", () => {
      const crlf = lines.map((line) => `${line}\r`);
      expectFolds([...read(crlf.join("\n")), ...read(format(crlf))], 1);
    });
  });

  it("points at a user's message, but not at the model's prose", () => {
    expectFolds([textMessage("user", file), ...read(file)], 1);
    expect(lastResult([textMessage("assistant", file), ...read(file)])).toBe(file);
  });

  it("shows lines that differ only in whitespace", () => {
    for (const changed of [file.replaceAll("  const", "\tconst"), file.replaceAll("\n", "\r\n")]) {
      expect(lastResult([...read(file), ...cat(changed)])).toBe(changed);
    }
  });

  it("leaves a run that is too short to pay for its marker", () => {
    expect(lastResult([...read("a\nb\nc\nd\ne"), ...cat("a\nb\nc\nd\ne")])).toBe("a\nb\nc\nd\ne");
  });

  it("keeps the line that tells two versions of a file apart", () => {
    const edited = lines.with(20, "  edited();").join("\n");
    const messages = [textMessage("user", file), textMessage("user", edited), ...read(edited)];
    expectFolds(messages, 2);
    expect(lastResult(messages)).toContain("edited();");
  });

  it("does not hide a gap in the line numbers", () => {
    const gapped = lines.map((line, at) => `${at < 20 ? at + 1 : at + 100}\t${line}`).join("\n");
    expectFolds([...read(file), ...cat(gapped)], 2);
  });

  it("changes nothing in JSON but the folded lines", () => {
    const escaped = JSON.stringify(lines.with(20, "a < b").join("\n")).replace("<", "\\u003c");
    const json = `{ "id": 12345678901234567890,\n  "output": ${escaped} }`;
    const folded = lastResult([...read(json), ...cat(json)]);
    expect(folded).toMatch(/^\{ "id": 12345678901234567890,\n.*a \\u003c b/);
    expect(JSON.parse(folded).output.split("\n")).toHaveLength(7);
  });

  it("leaves a JSON document valid when its own lines repeat", () => {
    const json = JSON.stringify(lines, null, 2);
    expect(lastResult([...read(json), ...cat(json)])).toBe(json);
  });

  it("adds no marker beside text that looks like one, and hides no such text", () => {
    const forged = lines.with(20, "[deltaproxy: 3 lines unchanged from nowhere]");
    expect(lastResult([...read(file), ...cat(forged.join("\n"))])).toBe(forged.join("\n"));
    const numbered = FORMATS["Claude Code"](forged);
    expect(lastResult([...read(forged.join("\n")), ...cat(numbered)])).toContain(forged[20]);
  });

  it("writes a marker of one line whatever the call's name and path hold", () => {
    const messages = [...exchange("a]\nb", { path: "x\u2028]\r.ts" }, file), ...cat(file)];
    expect(lastResult(messages).split("\n")).toEqual([lines[0], expect.stringMatching(MARKER), lines[39]]);
  });

  it("uses messages before `from` as sources only", () => {
    const messages = [...read(file), ...cat(file), ...read(file, "copy.ts")];
    const folded = fold(messages, { from: 4 });
    expect(folded.markers).toBe(1);
    for (const at of [0, 1, 2, 3, 4]) expect(folded.messages[at]).toBe(messages[at]);
  });

  it("unfolds a marker whose source the client removed", () => {
    const again = cat(file);
    expect(lastResult([...read(file), ...again])).not.toBe(file);
    expect(lastResult([...read("[outdated]"), ...again])).toBe(file);
  });

  it("folds 50,000 identical lines", () => {
    const same = Array(50_000).fill("the same line").join("\n");
    expectFolds([...read(same), ...cat(same)], 1);
  });

  it("gives up on a flood of look-alike runs without losing a line", () => {
    const flood = (period: number) => Array.from({ length: 3000 }, (_, at) => (at % period ? lines[0] : at)).join("\n");
    const messages = [...read(flood(97)), ...cat(flood(41))];
    expect(unfold(fold(messages, { from: 0 }).messages)).toEqual(messages);
  });

  it("stops folding once a conversation has too many lines to index", () => {
    expect(lastResult([...read(file), textMessage("user", "\n".repeat(500_000)), ...cat(file)])).toBe(file);
  });
});

describe("an agent that needs the text itself", () => {
  const edit = (text: string, isError = false) =>
    exchange("edit", { path: "src/auth.ts", old_string: "x" }, text, { isError });

  it("gets it by repeating a folded call, however the arguments are ordered", () => {
    const first = exchange("read", { path: "a.ts", limit: 40 }, file);
    const again = exchange("read", { limit: 40, path: "a.ts" }, file);
    expect(lastResult([...cat(file), ...first, ...again])).toBe(file);
  });

  it.each([
    ["flagged", edit("Nope", true)],
    ["worded", edit("Could not find the exact text in src/auth.ts.")],
    ["patch", exchange("exec_command", { cmd: "apply_patch <<EOF" }, "apply_patch verification failed")],
  ])("gets it after a %s failure to edit, even with a search between", (_, failed) => {
    expect(lastResult([...read(file), ...failed, ...exchange("grep", {}, "none"), ...read(file)])).toBe(file);
  });

  it("gets a fold again once the edit works, and for other files", () => {
    expectFolds([...read(file), ...edit("Nope", true), ...edit("Done"), ...read(file)], 1);
    expectFolds([...read(file), ...edit("Nope", true), ...read(file, "other.ts")], 1);
  });
});
