import { appendFileSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bearer, scratchDir, simulate } from "../support/proxy.ts";
import { freshClone, npmEnvironment } from "./checkout.ts";
import { run, startServing } from "./processes.ts";

/** Settings for a proxy on any free port, with one simulated endpoint. */
async function settings() {
  const [cloud, folder] = [await simulate("anthropic"), scratchDir()];
  cloud.respond = () => ({ text: "Installed and serving" });
  const config = { server: { port: 0 }, data_dir: folder, endpoints: { cloud: cloud.endpoint() } };
  writeFileSync(join(folder, "deltaproxy.yaml"), JSON.stringify(config));
  return { DELTAPROXY_CONFIG: join(folder, "deltaproxy.yaml"), DELTAPROXY_API_KEY: "the-key", REDIS_URL: "" };
}

async function expectToServe(proxy) {
  const { json } = await proxy.ask("Hello", {}, bearer(proxy.key));
  expect(json.choices[0].message.content).toBe("Installed and serving");
}

async function expectBothCommandsToWork(bin: string) {
  const project = scratchDir();
  const options = { cwd: project, env: { PATH: process.env.PATH, HOME: scratchDir(), ...(await settings()) } };
  const proxy = await startServing(join(bin, "deltaproxy"), [], options);
  await expectToServe(proxy);
  expect((await proxy.admin("GET", "/health/detailed")).json.status).toBe("ok");
  writeFileSync(join(project, "a.ts"), "export const a = 1;\n");
  const { stdout } = await run(join(bin, "deltaproxy-watch"), ["--once", "--proxy", proxy.url], options);
  expect(stdout).toContain("1 sent");
  expect(await proxy.stop()).toBe(0);
}

test("the tarball holds only the product, and both of its commands work", async () => {
  const [clone, env, prefix] = [await freshClone(), await npmEnvironment(), scratchDir()];
  mkdirSync(join(clone, "dist"));
  writeFileSync(join(clone, "dist/stale.js"), "");
  const { stdout } = await run("npm", ["pack", "--json"], { cwd: clone, env });
  const [{ filename, files }] = Object.values(JSON.parse(stdout));
  const product =
    /^(dist\/(src|cli|watch|chunks)\/.+\.(js|d\.ts)|systemd\/.+\.service|package\.json|README\.md|LICENSE)$/;
  const own = files.map(({ path }) => path).filter((path) => !path.startsWith("node_modules/ignore/"));
  expect(own.filter((path) => !product.test(path))).toEqual([]);

  await run("npm", ["install", "--global", "--prefix", prefix, join(clone, filename)], { cwd: prefix, env });
  await expectBothCommandsToWork(join(prefix, "bin"));
});

test("from a git URL, as a dependency, both commands work and the library imports", async () => {
  const [clone, env, cwd] = [await freshClone(), await npmEnvironment(), scratchDir()];
  writeFileSync(join(cwd, "package.json"), "{}");
  await run("npm", ["install", `git+file://${clone}`], { cwd, env });
  await expectBothCommandsToWork(join(cwd, "node_modules/.bin"));
  const script = 'import("deltaproxy").then(({ createProxy }) => console.log(typeof createProxy))';
  expect((await run("node", ["-e", script], { cwd })).stdout).toBe("function\n");
});

test("from a git URL, globally, both commands work, also after an upgrade", async () => {
  const [clone, env, prefix] = [await freshClone(), await npmEnvironment(), scratchDir()];
  const args = ["install", "--global", "--prefix", prefix, `git+file://${clone}`];
  await run("npm", args, { cwd: prefix, env });
  await expectBothCommandsToWork(join(prefix, "bin"));

  const author = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
  await run("npm", ["version", "99.0.0", "--no-git-tag-version"], { cwd: clone, env });
  await run("git", [...author, "commit", "--all", "--message", "Upgrade"], { cwd: clone });
  await run("npm", [...args, "--allow-scripts=better-sqlite3"], { cwd: prefix, env });
  await expectBothCommandsToWork(join(prefix, "bin"));
  expect((await run(join(prefix, "bin/deltaproxy"), ["--version"])).stdout).toBe("99.0.0\n");
});

test("in a fresh clone `npm start` alone serves, and redoes only what a change calls for", async () => {
  const [cwd, env] = [await freshClone(), { ...(await npmEnvironment()), ...(await settings()) }];
  async function builtAtAfterStart() {
    const proxy = await startServing("npm", ["start"], { cwd, env });
    await expectToServe(proxy);
    await proxy.stop();
    expect(proxy.output.stdout + proxy.output.stderr).not.toMatch(/[├+][─-]{2} /);
    return statSync(join(cwd, "dist/cli/main.js")).mtimeMs;
  }
  const first = await builtAtAfterStart();
  expect(await builtAtAfterStart()).toBe(first);
  appendFileSync(join(cwd, "src/index.ts"), "// changed\n");
  rmSync(join(cwd, "node_modules/better-sqlite3/build"), { recursive: true });
  expect(await builtAtAfterStart()).toBeGreaterThan(first);
});

test("in a fresh clone `npm test` alone runs", async () => {
  const options = { cwd: await freshClone(), env: await npmEnvironment() };
  const { stdout } = await run("npm", ["test", "--", "test/store/sqlite"], options);
  expect(stdout).toMatch(/\d+ passed/);
});
