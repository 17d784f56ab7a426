import { expect, test, vi } from "vitest";
import type { AskFlags } from "../../cli/ask/turn.ts";
import { ask } from "../../cli/commands/ask.ts";
import { formatUsd } from "../../src/budget/index.ts";
import { bearer, spawnCli } from "../support/proxy.ts";
import { inProcess, paidProxy } from "./harness.ts";

function say(env: Record<string, string>, flags: Partial<AskFlags> = {}) {
  return inProcess(() => ask(["Hello"], { model: "auto", ...flags }), env);
}

test("adds piped text to the prompt, and keeps the model and cost out of the answer", async () => {
  const { claude, env } = await paidProxy();
  claude.script("It is fine.");
  const { child, exited } = spawnCli(["ask", "Review", "this"], env);
  child.stdin.end(Buffer.from("\ufeffcafé\r\nau lait\r\n", "utf16le"));
  const { code, stdout, stderr } = await exited;
  expect([code, stdout]).toEqual([0, "It is fine.\n"]);
  expect(JSON.stringify(claude.last.prompt)).toContain("Review this\\n\\ncafé\\nau lait");
  expect(stderr).toMatch(/^\[claude\/claude-/);
  expect(stderr).toContain(formatUsd(claude.bill.micros));
});

test("stops the model when its reader goes away", async () => {
  const { claude, proxy, env } = await paidProxy();
  claude.script({ text: "word ".repeat(500), chunks: 500, delayMs: 40 });
  const { child, output, exited } = spawnCli(["ask"], env);
  child.stdin.end("Hello");
  await vi.waitFor(() => expect(output.stdout).toContain("word"), 25_000);
  child.stdout.destroy();
  expect(await exited).toMatchObject({ code: 0, stderr: expect.not.stringContaining("EPIPE") });
  expect((await proxy.admin("GET", "/admin/usage/recent")).json.attempts[0].outcome).toBe("cancelled");
});

test("a model's text cannot drive the terminal", async () => {
  const { claude, env } = await paidProxy();
  const reply = { chunks: ["a\x1b]0;title\x07\rb\r", "\n\u009b2J"] };
  claude.script(reply, reply);
  expect((await say(env)).stdout).toBe("a\\x1b]0;title\\x07\\x0db\n\\x9b2J\n");
  const { stdout } = await say(env, { json: true });
  expect(stdout).toMatch(/^[ -~\n]*$/);
  expect(JSON.parse(stdout)).toMatchObject({ text: reply.chunks.join(""), finish_reason: "stop" });
});

test("a reply that breaks off is kept, and is a failure", async () => {
  const { claude, env } = await paidProxy();
  claude.script({ fault: "cut", after: 2, chunks: ["One ", "two ", "three"] });
  expect(await say(env)).toMatchObject({ code: 1, stdout: "One two \n", stderr: expect.stringContaining("broke off") });
});

test("a mistyped model is refused before anything is sent", async () => {
  const { claude, env } = await paidProxy();
  expect(await say(env, { model: "locl" })).toMatchObject({ code: 1, stderr: expect.stringContaining('"local"') });
  expect(claude.bill.micros).toBe(0);
});

test("a refusal for budget comes in the proxy's words", async () => {
  const { env } = await paidProxy({ budget: { daily_usd: 0 } });
  expect(await say(env)).toMatchObject({ code: 1, stderr: expect.stringContaining("budget.daily_usd") });
});

test("a request's cost is shown only to the key that made it", async () => {
  const { claude, proxy } = await paidProxy();
  const { key } = (await proxy.admin("POST", "/admin/keys", { name: "mine" })).json;
  const path = `/v1/usage/${(await proxy.ask("Hello", {}, bearer(key))).headers.get("x-request-id")}`;
  expect((await proxy.get(path, bearer(key))).json.cost_usd).toBe(claude.bill.micros / 1e6);
  expect((await proxy.get(path)).status).toBe(404);
});
