import { describe, expect, it } from "vitest";
import { estimateText, type Message, textMessage } from "../../src/chat/index.ts";
import { assistant, file, Rig, user } from "./buffer-rig.ts";
import { code, exchange, FORMATS, read } from "./fold-fixtures.ts";

const PATH = "src/auth.ts";
const lines = code(60);
const original = file(lines);
const [OLD, NEW] = ["value30 = compute", "value30 = lookUp"];
const edited = original.replace(OLD, NEW);
const ownEdit = () => exchange("edit", { path: PATH, old_string: OLD, new_string: NEW }, "Edited.");

/** A conversation that has got this far. `next` adds to it, and gives what was injected into its newest message. */
async function after(start: Message[], files: Record<string, string> = { [PATH]: original }) {
  const rig = new Rig();
  await rig.push(files);
  const history = [user("Fix the login."), ...start];
  let { prompt } = await rig.send(history);
  async function next(messages = [assistant("Done."), user("Go on.")]) {
    history.push(...messages);
    const sent = await rig.send(history);
    expect(sent.prompt.startsWith(prompt)).toBe(true);
    prompt = sent.prompt;
    return /<context_delta[\s\S]*/.exec(sent.newest)?.[0] ?? "";
  }
  return { rig, next };
}

describe("an outside change", () => {
  it.each(Object.entries(FORMATS))("is reported once for a file read as %s shows it", async (_, format) => {
    const { rig, next } = await after(read(format(lines), `/home/dev/app/${PATH}`));
    rig.restart();
    await rig.push({ [PATH]: edited });
    expect(await next(exchange("bash", { command: "npm test" }, "ok"))).toContain(`+  const ${NEW}`);
    expect(await next()).toBe("");
  });

  it.each([
    ["a shell in a subfolder", exchange("bash", { command: "cd src && cat auth.ts" }, original)],
    ["a glob", exchange("bash", { command: "cat src/*.ts" }, original)],
    ["a container's path", read(original, `/workspace/${PATH}`)],
    ["a Windows path and CRLF", read(original.replaceAll("\n", "\r\n"), "C:\\app\\src\\auth.ts")],
    ["a paste", [assistant("Show me."), user(`Here:\n${original}`)]],
    ["the agent's own write", exchange("write", { path: PATH, content: original }, "Written.")],
  ])("is reported for text that came through %s", async (_, start) => {
    const { rig, next } = await after(start);
    await rig.push({ [PATH]: edited });
    expect(await next()).toContain(`+  const ${NEW}`);
  });

  it.each([
    ["was only listed", exchange("bash", { command: `ls ${PATH}` }, PATH)],
    ["has a twin that was read", read(original, "lib/src/auth.ts")],
    ["was read far from the change", read(file(lines.slice(0, 10)))],
  ])("is not reported for a file that %s", async (_, start) => {
    const { rig, next } = await after(start, { [PATH]: original, "lib/src/auth.ts": original });
    await rig.push({ [PATH]: edited, "new.ts": original });
    expect(await next()).toBe("");
  });

  it("is not reported when a new read already shows it", async () => {
    const { rig, next } = await after(read(original));
    await rig.push({ [PATH]: edited });
    expect(await next(read(FORMATS["Claude Code"](edited.split("\n").slice(25, 36), 26)))).toBe("");
  });

  it("is not reported when the agent has told of it in a system message", async () => {
    const { rig, next } = await after(read(original));
    await rig.push({ [PATH]: edited });
    const note = `/app/${PATH} changed on disk:\n${FORMATS["Claude Code"](edited.split("\n").slice(25, 36), 26)}`;
    const history = [...exchange("bash", { command: "ls" }, "src"), textMessage("system", note)];
    expect(await next([...history, user("Go on.")])).toBe("");
  });

  it("is reported when it undoes the agent's edit, and when it makes it again", async () => {
    const { rig, next } = await after(read(original));
    await rig.push({ [PATH]: edited });
    await next(ownEdit());
    await rig.push({ [PATH]: original });
    expect(await next()).toContain(`+  const ${OLD}`);
    await rig.push({ [PATH]: edited });
    expect(await next()).toContain(`+  const ${NEW}`);
  });

  it("follows a file through a rename, a deletion and its return", async () => {
    const { rig, next } = await after(read(original));
    await rig.push({ [PATH]: null, "src/login.ts": original });
    expect(await next()).toContain(`path="src/login.ts" status="renamed" from="${PATH}"`);
    await rig.push({ "src/login.ts": edited });
    expect(await next()).toContain(`+  const ${NEW}`);
    await rig.push({ "src/login.ts": null });
    expect(await next()).toContain('status="deleted"');
    await rig.push({ "src/login.ts": original });
    expect(await next()).toContain(original);
  });

  it("is only named when a script rewrites a large file", async () => {
    const { rig, next } = await after(read(original));
    await rig.push({ [PATH]: file(code(10_000, "generated")) });
    const delta = await next();
    expect(delta).toContain(`${PATH} (changed)`);
    expect(delta.length).toBeLessThan(500);
  });

  it("is picked out of a checkout of 2,000 files", async () => {
    const others = (name: string) => Object.fromEntries(code(2000, name).map((line, at) => [`gen/${at}.ts`, line]));
    const { rig, next } = await after(read(original), { [PATH]: original, ...others("a") });
    await rig.push({ [PATH]: edited, ...others("b") });
    const delta = await next();
    expect(delta).toContain(`+  const ${NEW}`);
    expect(estimateText(delta)).toBeLessThan(300);
  });

  it("is not guessed at between two projects", async () => {
    const rig = new Rig();
    for (const name of ["app", "fork"]) await rig.push({ [PATH]: original }, name);
    const history = [user("Look."), ...read(original)];
    await rig.send(history);
    await rig.push({ [PATH]: edited });
    expect((await rig.send([...history, assistant("Seen."), user("Go on.")])).newest).toBe("Go on.");
  });
});

describe("the agent's own edit", () => {
  const patch = `*** Begin Patch\n*** Update File: ${PATH}\n@@\n-${lines[30]}\n+${edited.split("\n")[30]}\n*** End Patch`;
  const calls: [string, object][] = [
    ["Edit", { file_path: PATH, old_string: OLD, new_string: NEW }],
    ["edit", { filePath: PATH, oldString: OLD, newString: NEW }],
    ["edit", { path: PATH, edits: [{ oldText: OLD, newText: NEW }] }],
    ["write", { path: PATH, content: edited }],
    ["apply_patch", { input: patch }],
    ["exec", { input: `await tools.apply_patch(${JSON.stringify(patch)})` }],
    ["bash", { command: `cat > ${PATH} <<'EOF'\n${edited}EOF` }],
    ["bash", { command: `sed -i 's/${OLD}/${NEW}/' ${PATH}` }],
  ];

  it.each(calls)("is not reported back, whenever the watcher sees it: %s %#", async (name, input) => {
    for (const late of [false, true]) {
      const { rig, next } = await after(read(original));
      if (!late) await rig.push({ [PATH]: edited });
      expect(await next(exchange(name, input, "ok"))).toBe("");
      await rig.push({ [PATH]: edited });
      expect(await next()).toBe("");
    }
  });

  it("is not reported as undone while the watcher is one edit behind", async () => {
    const { rig, next } = await after(read(original));
    await next(ownEdit());
    await rig.push({ [PATH]: edited });
    expect(await next(exchange("edit", { path: PATH, old_string: NEW, new_string: "value30 = find" }, "ok"))).toBe("");
    await rig.push({ [PATH]: original.replace(OLD, "value30 = find") });
    expect(await next()).toBe("");
  });

  it("is left out of the diff of a formatter that ran after it", async () => {
    const { rig, next } = await after(read(original));
    await rig.push({ [PATH]: edited.replace('lookUp("value"', "lookUp('value'") });
    const delta = await next(ownEdit());
    expect(delta).toContain('-  const value30 = lookUp("value"');
    expect(delta).not.toContain(OLD);
  });

  it("is no news when it removes, moves or creates a file", async () => {
    const { rig, next } = await after([...read(original), ...read(edited, "b.ts")], {
      [PATH]: original,
      "b.ts": edited,
    });
    await rig.push({ [PATH]: null, "b.ts": null, "c.ts": edited, "d.ts": "new file\n" });
    const shell = exchange("bash", { command: `rm ${PATH} && git mv b.ts c.ts` }, "");
    expect(await next([...shell, ...exchange("write", { path: "d.ts", content: "new file\n" }, "ok")])).toBe("");
  });
});
