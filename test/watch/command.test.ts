import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { KEY, makeFolder, setUp } from "./fixture.ts";

function run(...args: string[]) {
  const env = { HOME: makeFolder().dir, DELTAPROXY_API_KEY: KEY };
  const child = spawn(process.execPath, ["--import", "tsx", "watch/main.ts", ...args], { env });
  onTestFinished(() => void child.kill());
  const ended = Promise.all([once(child, "exit"), text(child.stdout), text(child.stderr)]);
  return { child, ended: ended.then(([[code], stdout, stderr]) => ({ code, stdout, stderr })) };
}

test("--once pushes and exits with 0, or with 1 when the proxy is down", async () => {
  const { dir, api } = await setUp({ a: "1" });
  const args = ["--watch", dir, "--proxy", api.url, "--project", "mine", "--once"];
  expect(await run(...args).ended).toMatchObject({ code: 0, stdout: expect.stringContaining("mine: 1 file in sync") });
  expect(await api.files("mine")).toEqual({ a: "1" });
  api.stop();
  expect(await run(...args).ended).toMatchObject({ code: 1, stderr: expect.stringContaining("Start deltaproxy") });
});

test("it watches until it is interrupted", async () => {
  const { dir, api, write, proxyHas } = await setUp({ a: "1" });
  const { child, ended } = run(dir, "--proxy", api.url);
  await proxyHas({ a: "1" });
  write({ a: "2" });
  await proxyHas({ a: "2" });
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  [["/no/such/folder"], "there is no such folder"],
  [["--onse"], "Did you mean --once?"],
])("%j exits with 2 and says why", async (args, said) => {
  expect(await run(...args).ended).toMatchObject({ code: 2, stderr: expect.stringContaining(said) });
});
