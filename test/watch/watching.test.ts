import fs, { appendFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { eventually, makeFolder, setUp } from "./fixture.ts";

function spyOnWatches() {
  const spy = vi.spyOn(fs, "watch");
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  return spy;
}

describe("a change", () => {
  test("travels as a diff, and gets a line", async () => {
    const { watch, write, proxyHas, api, lines } = await setUp({ "a.ts": "one\ntwo" });
    await watch();
    write({ "a.ts": "one\r\ntwo\r\nthree\r\n" });
    await proxyHas({ "a.ts": "one\ntwo\nthree\n" });
    expect(api.bodies.at(-1)).toContain('"diff"');
    await eventually(() => lines).toEqual(["app: 1 file in sync, 1 sent", "app: a.ts +2 -1"]);
  });

  test("is followed through new, renamed and deleted folders", async () => {
    const { watch, write, at, proxyHas } = await setUp({ "old/a": "1", "gone/deep/b": "2" });
    await watch();
    write({ "new/deep/c": "3" });
    renameSync(at("old"), at("moved"));
    rmSync(at("gone"), { recursive: true });
    await proxyHas({ "moved/a": "1", "new/deep/c": "3" });
    write({ "moved/a": "4" });
    await proxyHas({ "moved/a": "4", "new/deep/c": "3" });
  });

  test.each([false, true])("of a file into a folder is followed (polling: %s)", async (poll) => {
    const { watch, write, at, proxyHas } = await setUp({ a: "1" });
    await watch({ poll });
    rmSync(at("a"));
    write({ "a/b": "2" });
    await proxyHas({ "a/b": "2" });
    write({ "a/b": "33" });
    await proxyHas({ "a/b": "33" });
  });

  test("that is saved atomically is never a deletion", async () => {
    const { watch, write, at, proxyHas, api } = await setUp({ a: "1\n" });
    await watch();
    renameSync(at("a"), at("a~"));
    write({ "a.4913": "2\n" });
    renameSync(at("a.4913"), at("a"));
    await proxyHas({ a: "2\n" });
    expect(api.bodies.join()).not.toMatch(/deleted|4913/);
  });

  test("that comes in a burst ends at the last write", async () => {
    const { watch, write, at, proxyHas } = await setUp({ a: "" });
    await watch();
    const many = Object.fromEntries(Array.from({ length: 600 }, (_, index) => [`d${index % 9}/${index}`, `${index}`]));
    write(many);
    for (const digit of "0123456789") await setTimeout(8, appendFileSync(at("a"), digit));
    await proxyHas({ ...many, a: "0123456789" });
  });

  test("never carries a secret, in a diff or in a file of its own", async () => {
    const token = `ghp_${"a1B2c3".repeat(6)}`;
    const { watch, write, proxyHas, api } = await setUp({ ".env": "A=1", a: "1\n" });
    await watch();
    write({ ".env": "A=hush", a: `1\n${token}\n` });
    await proxyHas({ a: "1\n[REDACTED]\n" });
    expect(api.bodies.join()).not.toMatch(/hush|ghp_/);
  });

  test("of a file or a folder into a link is a deletion", async () => {
    const { watch, at, proxyHas } = await setUp({ a: "1", "dir/a": "2", "../outside/a": "hush" });
    await watch();
    for (const [link, target] of Object.entries({ a: "../outside/a", dir: "../outside" })) {
      rmSync(at(link), { recursive: true });
      symlinkSync(target, at(link));
    }
    await proxyHas({});
  });

  test.each(["a b", "-x", "日本語", "__proto__", "...", "a\\b", "[x]*?", "x\n\u001b[2J"])(
    "to %j arrives",
    async (name) => {
      const { watch, write, proxyHas, lines } = await setUp({ [name]: "1\n" });
      await watch();
      write({ [name]: "2\n" });
      await proxyHas({ [name]: "2\n" });
      await eventually(() => lines).toHaveLength(2);
      expect(lines.join()).not.toMatch(/\p{Cc}/u);
    },
  );

  test("to an ignore file takes files out and brings others in", async () => {
    const { watch, write, proxyHas } = await setUp({
      "lib/.gitignore": ".gitignore\nb/",
      "lib/a/x": "1",
      "lib/b/x": "2",
    });
    await watch();
    write({ "lib/.gitignore": ".gitignore\na/" });
    await proxyHas({ "lib/b/x": "2" });
    write({ "lib/a/x": "3", "lib/b/x": "4" });
    await proxyHas({ "lib/b/x": "4" });
  });
});

describe("watches", () => {
  test.runIf(process.platform === "linux")("are not spent on folders that are left out", async () => {
    const spy = spyOnWatches();
    const { watch, dir, at } = await setUp({
      ".gitignore": "out/",
      "src/a": "",
      "out/a/b": "",
      "node_modules/a/b": "",
    });
    await watch();
    expect(spy.mock.calls.map(([path]) => path).sort()).toEqual([dir, at("src")]);
  });

  test("that run out give way to polling, and the cure is named", async () => {
    spyOnWatches().mockImplementation(() => {
      throw Object.assign(new Error("System limit for number of file watchers reached"), { code: "ENOSPC" });
    });
    const { watch, write, proxyHas, lines } = await setUp({ "src/a": "1" });
    await watch();
    write({ "src/a": "22", b: "3" });
    await proxyHas({ "src/a": "22", b: "3" });
    expect(lines.filter((line) => /max_user_watches.*--poll/.test(line))).toHaveLength(1);
  });
});

describe("a proxy", () => {
  test("that is down is waited for, with one complaint, and then caught up by hashes", async () => {
    const { start, write, at, proxyHas, api, lines } = await setUp({ same: "unchanged", gone: "1" });
    api.stop();
    const watcher = await start();
    await eventually(() => lines).toEqual([expect.stringContaining("No proxy answers")]);
    api.resume();
    await watcher.ready;

    api.stop();
    write({ added: "2" });
    rmSync(at("gone"));
    await eventually(() => lines).toHaveLength(3);
    api.resume();
    await proxyHas({ same: "unchanged", added: "2" });
    expect(api.bodies.filter((body) => body.includes("unchanged"))).toHaveLength(1);
  });

  test("that restarts with no data and a new key gets everything again, with no save to prompt it", async () => {
    const { watch, proxyHas, api } = await setUp({ a: "1" });
    await watch({ key: () => api.key });
    api.stop();
    api.loseData();
    api.key = "new-key";
    api.resume();
    await proxyHas({ a: "1" });
  });

  test("that stays up hears nothing from an idle watcher between heartbeats", async () => {
    const { watch, api } = await setUp({ a: "1" });
    await watch();
    const heard = api.bodies.length;
    await setTimeout(5500);
    expect(api.bodies).toHaveLength(heard);
  });

  test("whose copy has drifted gets the file whole", async () => {
    const { watch, write, proxyHas, api, lines } = await setUp({ a: "1\n" });
    await watch();
    await api.projects.push({ ...JSON.parse(api.bodies[0] ?? ""), changes: [{ path: "a", text: "other\n" }] });
    write({ a: "2\n" });
    await proxyHas({ a: "2\n" });
    await eventually(() => lines.at(-1)).toBe("app: a sent whole");
  });

  test("refuses a wrong key, and a name that another folder is watched under, at the start", async () => {
    const { start, watch } = await setUp();
    await expect(start({ key: "wrong" })).rejects.toThrow("DELTAPROXY_API_KEY");
    await watch();
    await expect(start({ dir: makeFolder().dir, project: "app" })).rejects.toThrow("stop the watcher there");
  });

  test("that refuses for good stops the watcher, which reports it and does not throw", async () => {
    const { watch, write, api, lines } = await setUp();
    const watcher = await watch({ project: "app" });
    api.loseData();
    await api.projects.push({ project: "app", root: "/other", watching: true });
    write({ a: "1" });
    expect(await watcher.stopped).toMatchObject({ status: 409 });
    expect(lines.at(-1)).toContain("The watcher has stopped.");
  });

  test("is told when the watcher closes", async () => {
    const { watch, api } = await setUp();
    const watcher = await watch();
    expect((await api.projects.summary()).projects).toMatchObject([{ watched: true }]);
    await watcher.close();
    expect((await api.projects.summary()).projects).toMatchObject([{ watched: false }]);
  });
});
