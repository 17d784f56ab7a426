import { describe, expect, test, vi } from "vitest";
import { type JsonObject, NO_LOG } from "../../src/chat/index.ts";
import { boundedDiff, hashText, Projects, type ProjectsOptions } from "../../src/context/projects/index.ts";
import { SqliteStore, type Store } from "../../src/store/index.ts";

function setUp({ store = SqliteStore.open(":memory:"), limits }: Partial<ProjectsOptions> = {}) {
  const projects = new Projects({ store, log: NO_LOG, limits });
  const push = (body: JsonObject, allowed?: string[]) =>
    projects.push({ project: "app", root: "/app", ...body }, allowed);
  const write = (path: string, text: string, rest = {}) => push({ changes: [{ path, text }], ...rest });
  const read = async (path: string) => {
    const file = (await projects.get("app"))?.files.get(path);
    return file && (await projects.texts("app", [file.hash]))[0];
  };
  return { store, projects, push, write, read };
}

function edit(path: string, before: string, after: string) {
  return { path, base: hashText(before), diff: boundedDiff(path, before, after), hash: hashText(after) };
}

describe("a push", () => {
  test("adds, patches and deletes files, and a replaced text can still be read", async () => {
    const { projects, push, write, read } = setUp();
    await write("a", "\uFEFFone\r\n");
    await write("__proto__", "x");
    await push({ changes: [edit("a", "one\n", "two\n"), { path: "__proto__", deleted: true }] });
    expect([await read("a"), await read("__proto__")]).toEqual(["two\n", undefined]);
    expect(await projects.texts("app", [hashText("one\n"), hashText("never")])).toEqual(["one\n", undefined]);
    expect(await projects.texts("other", [hashText("two\n")])).toEqual([undefined]);
  });

  test.each([
    ["another base", edit("a", "other\n", "two\n")],
    ["a wrong result", { ...edit("a", "one\n", "two\n"), hash: hashText("three\n") }],
    ["a broken diff", { ...edit("a", "one\n", "two\n"), diff: "@@ -1,5 +1,1 @@\n?" }],
  ])("with %s asks for the file again and keeps the old text", async (_, change) => {
    const { push, write, read } = setUp();
    await write("a", "one\n");
    expect((await push({ changes: [change] })).need).toEqual(["a"]);
    expect(await read("a")).toBe("one\n");
  });

  test("that changes nothing leaves the very same project", async () => {
    const { projects, push, write } = setUp();
    await write("a", "one\n");
    await push({ changes: [edit("a", "one\n", "two\n")] });
    const project = await projects.get("app");
    expect((await push({ changes: [edit("a", "one\n", "two\n")] })).need).toEqual([]);
    await write("a", "two\n");
    expect(await projects.get("app")).toBe(project);
  });

  test("with a manifest deletes what it omits, and asks for what differs", async () => {
    const { projects, push } = setUp();
    await push({ changes: ["same", "old", "gone"].map((path) => ({ path, text: "1" })) });
    const manifest = Object.entries({ same: "1", old: "2", new: "3" }).map(([path, text]) => ({
      path,
      hash: hashText(text),
    }));
    expect((await push({ manifest })).need).toEqual(["old", "new"]);
    expect((await projects.get("app"))?.files.has("gone")).toBe(false);
  });

  test("waits for the one before it", async () => {
    const { push, write, read } = setUp();
    await Promise.all([write("a", "1\n"), push({ changes: [edit("a", "1\n", "2\n")] }), write("b", "3\n")]);
    expect([await read("a"), await read("b")]).toEqual(["2\n", "3\n"]);
  });

  test.each([
    ...["../x", "/etc/passwd", "a//b", "a/./b", "", "a\0"].map(
      (path) => [{ changes: [{ path, text: "" }] }, "changes[0]"] as const,
    ),
    [{ changes: [{ path: "a" }] }, "{path, text}"],
    [
      {
        changes: [
          { path: "a", text: "" },
          { path: "a", deleted: true },
        ],
      },
      "each path once",
    ],
    [{ manifest: [{ path: "a", hash: "xyz" }] }, "manifest[0].hash"],
    [{ project: "a/b" }, "project"],
    [{ files: [] }, "files"],
  ])("of %j is refused, naming the fault", async (body, named) => {
    const { projects, push } = setUp();
    await expect(push(body)).rejects.toMatchObject({ status: 400, message: expect.stringContaining(named) });
    expect(await projects.names()).toEqual([]);
  });

  test("needs a key that may use the project", async () => {
    await expect(setUp().push({}, ["other"])).rejects.toMatchObject({ status: 403 });
  });
});

describe("two folders with one name", () => {
  test("do not overwrite each other", async () => {
    const { write, read } = setUp();
    await write("a", "mine", { watching: true });
    for (const other of [{ root: "/b" }, { machine: "elsewhere" }, { root: "/b", take_over: true }]) {
      await expect(write("a", "theirs", other)).rejects.toMatchObject({ status: 409 });
    }
    expect(await read("a")).toBe("mine");
  });

  test("can hand it over once the first watcher has gone silent", async () => {
    const { projects, push, write } = setUp();
    await write("a", "mine", { watching: true });
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 100_000);
    const reply = await push({ root: "/b", take_over: true }).finally(() => clock.mockRestore());
    expect(reply).toMatchObject({ taken_from: "/app", files: 0 });
    expect((await projects.get("app"))?.root).toBe("/b");
  });
});

describe("bounds", () => {
  test.each([[{ files: 1 }], [{ fileSize: 3 }], [{ projectSize: 5 }]])("%j refuses the whole push", async (limits) => {
    const { push, write, read } = setUp({ limits });
    await write("a", "1");
    const changes = [
      { path: "a", text: "22" },
      { path: "b", text: "4444" },
    ];
    await expect(push({ changes })).rejects.toMatchObject({ status: 413 });
    expect(await read("a")).toBe("1");
  });

  test("an unwatched project makes way for a new one, and a watched one does not", async () => {
    const { projects, push } = setUp({ limits: { projects: 2 } });
    await push({ project: "a", watching: true });
    await push({ project: "b" });
    await expect(push({ project: "c" }, ["c"])).rejects.toMatchObject({ status: 413 });
    await push({ project: "c", watching: true });
    await expect(push({ project: "d" })).rejects.toMatchObject({ status: 413 });
    expect(await projects.names()).toEqual(["a", "c"]);
  });
});

describe("the store", () => {
  test("keeps a project across a restart", async () => {
    const first = setUp();
    await first.write("dir/a", "one\n");
    const second = setUp({ store: first.store });
    expect(await second.projects.get("app")).toEqual(await first.projects.get("app"));
    expect(await second.read("dir/a")).toBe("one\n");
  });

  test("when shared, shows one proxy what another was sent", async () => {
    const sqlite = SqliteStore.open(":memory:");
    const store: Store = { shared: true, table: (spec) => sqlite.table(spec), count: sqlite.count };
    const [one, other] = [setUp({ store }), setUp({ store })];
    await one.write("a", "1\n");
    expect(await other.projects.get("app")).toBe(await other.projects.get("app"));
    await other.push({ changes: [edit("a", "1\n", "2\n")] });
    expect(await one.read("a")).toBe("2\n");
    await other.projects.remove("app");
    expect(await one.projects.names()).toEqual([]);
  });

  test("keeps nothing of a removed project", async () => {
    const { store, projects, write } = setUp();
    await write("a", "1");
    await write("a", "2");
    expect([await projects.remove("app"), await projects.remove("app")]).toEqual([true, false]);
    expect(await projects.texts("app", ["1", "2"].map(hashText))).toEqual([undefined, undefined]);
    expect(await setUp({ store }).projects.summary()).toEqual({ projects: [], recent: [] });
  });
});

test("the summary shows sizes, the watcher and a bounded list of changes", async () => {
  const { projects, push } = setUp();
  await push({ changes: Array.from({ length: 80 }, (_, index) => ({ path: `f${index}`, text: "1\n" })) });
  await push({ watching: true, changes: [edit("f0", "1\n", `${"2".repeat(9999)}\n`)] });
  const { projects: listed, recent } = await projects.summary();
  expect(listed).toMatchObject([{ name: "app", root: "/app", files: 80, size: 10_158, watched: true }]);
  expect(recent).toHaveLength(50);
  expect(recent[0]).toMatchObject({
    path: "f0",
    kind: "changed",
    truncated: true,
    diff: expect.stringContaining("-1\n"),
  });
});
