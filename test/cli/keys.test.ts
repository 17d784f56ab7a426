import { expect, onTestFinished, test, vi } from "vitest";
import { addKey, approve, deny, listKeys, revokeKey } from "../../cli/commands/keys.ts";
import { bearer, spawnCli } from "../support/proxy.ts";
import { configFile, inProcess, paidProxy } from "./harness.ts";

test("a key is printed once, works, is listed with its limits and can be revoked", async () => {
  const { proxy, env } = await paidProxy();
  const args = ["keys", "add", "ci", "--daily-usd", "1.5", "--models", "claude,locl", "--proxy", proxy.url];
  const { stdout, stderr } = await spawnCli(args, { DELTAPROXY_API_KEY: proxy.key }).exited;
  const key = stdout.trim();
  expect(stderr).toMatch(/^Warning: There is no model "locl"/);
  expect((await proxy.ask("Hello", {}, bearer(key))).status).toBe(200);

  const listed = (await inProcess(() => listKeys({}), env)).stdout;
  expect(listed).toContain("$1.50 a day; models: claude, locl");
  expect(listed).not.toContain(key);
  await inProcess(() => revokeKey("ci", {}), env);
  expect((await proxy.ask("Hello", {}, bearer(key))).status).toBe(401);
  expect((await inProcess(() => revokeKey("ci", {}), env)).code).toBe(1);
});

test("keys can be made before a proxy runs", async () => {
  const config = configFile();
  await inProcess(() => addKey("early", { config }));
  const { keys } = JSON.parse((await inProcess(() => listKeys({ config, json: true }))).stdout);
  expect(keys).toMatchObject([{ name: "early" }]);
});

test("an app that asks for a key is approved or denied by its code", async () => {
  const { proxy, env } = await paidProxy();
  const [good, bad] = await Promise.all(
    ["good", "bad"].map(async (name) => (await proxy.post("/v1/connect", { name })).json),
  );
  expect((await inProcess(() => listKeys({}), env)).stdout).toContain(good.code);
  await inProcess(() => approve(good.code, { name: "editor" }), env);
  await inProcess(() => deny(bad.code, {}), env);
  expect((await proxy.get(good.poll)).json).toMatchObject({ status: "approved", name: "editor" });
  expect((await proxy.get(bad.poll)).json).toEqual({ status: "denied" });
});

test("the key of a run that was killed lapses, and is cleared away", async () => {
  const { proxy } = await paidProxy();
  const { key } = (await proxy.admin("POST", "/admin/keys", { name: "run-1", temporary: true })).json;
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 31 * 86_400_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect((await proxy.get("/v1/models", bearer(key))).status).toBe(401);
  await proxy.admin("POST", "/admin/keys", { name: "next" });
  expect((await proxy.admin("GET", "/admin/keys")).json.keys).toMatchObject([{ name: "next" }]);
});

test("a wrong key, another server and a stopped proxy each get one line", async () => {
  const { claude, proxy, env } = await paidProxy();
  const failure = async (changes: object) => (await inProcess(() => listKeys({}), { ...env, ...changes })).stderr;
  expect(await failure({ DELTAPROXY_API_KEY: "wrong" })).toMatch(/^The proxy at \S+ does not accept this key\. .*$/);
  expect(await failure({ DELTAPROXY_URL: claude.url })).toMatch(/^What answers at \S+ is not deltaproxy\. .*$/);
  await proxy.running.close(0);
  await vi.waitFor(async () => expect(await failure({})).toMatch(/^No proxy is running at \S+ Start one .*$/));
});
