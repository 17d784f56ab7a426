import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { pushOnce } from "../../watch/index.ts";
import { makeFolder, setUp } from "./fixture.ts";

const each = (paths: string[], text = "x") => Object.fromEntries(paths.map((path) => [path, text]));

async function pushed(files: Record<string, string | Buffer>) {
  const { api, options, lines } = await setUp(files);
  await pushOnce(options);
  const held = await api.files();
  return {
    held,
    lines,
    sent: api.bodies.join(),
    paths: Object.keys(held)
      .filter((path) => !path.endsWith("ignore"))
      .sort(),
  };
}

describe("what is left out", () => {
  test("is what git leaves out, with nested ignore files and exceptions", async () => {
    const names = ["a.ts", "a.gen", "keep.gen", "top.txt", "out/x.ts", "doc/x.md", "[x] y/x.ts"];
    const { dir, api, options } = await setUp({
      ...each(["", "lib/", "lib/deep/", "web/"].flatMap((folder) => names.map((name) => folder + name))),
      ".gitignore": "*.gen\n!keep.gen\n/top.txt\nout/\n!out/x.ts\n**/deep/doc/*\n\\[x\\] y/\n",
      "lib/.gitignore": "!a.gen\n!out/\n/a.ts\n!\\[x\\] y/\n",
      "web/.gitignore": "*\n!*/\n!*.md\n",
    });
    const git = (...args: string[]) => execFileSync("git", args, { cwd: dir, encoding: "utf8" });
    git("init", "--quiet");
    await pushOnce(options);
    const listed = git("ls-files", "-z", "--others", "--exclude-standard").split("\0").filter(Boolean);
    expect(Object.keys(await api.files()).sort()).toEqual(listed.sort());
  });

  test("follows the ignore files of the repository above the folder", async () => {
    const { api, options } = await setUp({
      "../.git/info/exclude": "mine.txt",
      "../.gitignore": "/app/built\n",
      ...each(["a.ts", "built/b.ts", "mine.txt"]),
    });
    await pushOnce(options);
    expect(await api.files()).toEqual({ "a.ts": "x" });
  });

  test("follows an ignore file that Windows saved", async () => {
    const ignoreFile = Buffer.from("\uFEFFa.txt\r\nb.txt\r\n", "utf16le");
    expect((await pushed({ ".gitignore": ignoreFile, ...each(["a.txt", "b.txt", "c.txt"]) })).paths).toEqual(["c.txt"]);
  });

  test("is decided by .deltaproxyignore before .gitignore and the built-in rules", async () => {
    const { paths } = await pushed({
      ".gitignore": "analysis/\n",
      ".deltaproxyignore": "fixtures/\n!analysis/\n!vendor/\n",
      ...each(["analysis/map.toon", "fixtures/a", "vendor/a.go", "node_modules/a/a.js", "yarn.lock", "logo.png"]),
    });
    expect(paths).toEqual(["analysis/map.toon", "vendor/a.go"]);
  });

  test("includes secret files, whatever an ignore file says", async () => {
    const secrets = [
      ".env",
      ".ENV.local",
      "api/prod.env",
      "tls/a.pem",
      "id_rsa",
      ".aws/config",
      "credentials",
      ".git/config",
    ];
    const { paths, sent } = await pushed({
      ".deltaproxyignore": "!*\n",
      "credentials.ts": "",
      "a/credentials/b.ts": "",
      ...each(secrets, "hush"),
    });
    expect(paths).toEqual(["a/credentials/b.ts", "credentials.ts"]);
    expect(sent).not.toContain("hush");
  });

  test("includes binary and large files, which are named", async () => {
    const { paths, lines } = await pushed({ blob: Buffer.from([1, 2, 0, 0, 3]), "big.json": "x".repeat(2 ** 20 + 1) });
    expect(paths).toEqual([]);
    expect(lines.at(-1)).toContain("left out: 1 binary (blob), 1 too large (big.json)");
  });

  test("includes every link", async () => {
    const { at, api, options } = await setUp({ "../outside/a": "hush", ".env": "hush" });
    for (const [link, target] of Object.entries({
      file: "../outside/a",
      folder: "../outside",
      inner: ".env",
      loop: ".",
    })) {
      symlinkSync(target, at(link));
    }
    await pushOnce(options);
    expect(await api.files()).toEqual({});
  });
});

test("a file gives the same text however it was saved", async () => {
  const text = "café\nnaïve";
  const files = {
    crlf: text.replace("\n", "\r\n"),
    bom: `\uFEFF${text}`,
    utf16le: Buffer.from(`\uFEFF${text}`, "utf16le"),
    utf16be: Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    unmarked: Buffer.from(text, "utf16le"),
    latin1: Buffer.from(text, "latin1"),
  };
  expect((await pushed(files)).held).toEqual(each(Object.keys(files), text));
});

test("a second push sends only what changed meanwhile", async () => {
  const { api, options, write } = await setUp({ a: "1", b: "2" });
  expect(await pushOnce(options)).toEqual({ project: "app", files: 2, sent: 2 });
  write({ b: "3" });
  expect(await pushOnce(options)).toEqual({ project: "app", files: 2, sent: 1 });
  expect(await api.files()).toEqual({ a: "1", b: "3" });
});

test("a second folder of the same name gets its own, unless the name was asked for", async () => {
  const { api, options, lines } = await setUp({ a: "first" });
  const { dir } = makeFolder({ a: "second" });
  await pushOnce(options);
  const { project } = await pushOnce({ ...options, dir });
  expect([await api.files(), await api.files(project)]).toEqual([{ a: "first" }, { a: "second" }]);
  expect(lines.join()).toContain(`goes by "${project}"`);

  await pushOnce({ ...options, dir, project: "app" });
  expect(await api.files()).toEqual({ a: "second" });
  expect(lines.join()).toContain(`was the folder ${options.dir}`);
});

test("a folder's name is made fit for a header", async () => {
  const { at, options } = await setUp({ "Über uns/a": "", "日本語/a": "" });
  expect((await pushOnce({ ...options, dir: at("Über uns") })).project).toBe("Uber uns");
  expect((await pushOnce({ ...options, dir: at("日本語") })).project).toBe("project");
});
