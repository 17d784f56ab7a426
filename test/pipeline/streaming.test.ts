import { once } from "node:events";
import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { deferred } from "../support/deferred.ts";
import { simulate, startProxy } from "../support/proxy.ts";

const ASK = { model: "auto", max_tokens: 100_000, stream: true, messages: [{ role: "user", content: "Hello" }] };

async function start() {
  const [first, second] = await Promise.all([simulate("openai-chat"), simulate("ollama", { respond: () => "Second" })]);
  const endpoints = { first: first.endpoint({ priority: 1 }), second: second.endpoint({ priority: 2 }) };
  return { first, proxy: await startProxy({ endpoints }) };
}

test("pings keep a slow start alive, and do not end the chance of fallback", async () => {
  const { first, proxy } = await start();
  const failing = deferred();
  first.script({ status: 500, gate: failing.promise });
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
  const stream = proxy.anthropic.messages.stream(ASK);
  while (first.active === 0) await sleep(5);
  vi.advanceTimersByTime(15_000);
  await stream.emitted("connect");
  failing.resolve();
  expect(await stream.finalText()).toBe("Second");
});

test("a client that does not read holds the upstream back", async () => {
  const huge = await simulate("ollama", { models: { big: { context_window: 100e6 } } });
  const chunks = Array(600).fill("x".repeat(65_536));
  huge.script({ chunks });
  const proxy = await startProxy({ endpoints: { huge: huge.endpoint() } });
  const outgoing = request(`${proxy.url}/v1/chat/completions`, { method: "POST" });
  outgoing.end(JSON.stringify({ ...ASK, max_tokens: undefined }));
  const [response] = await once(outgoing, "response");
  for (let sent = -1; sent !== huge.last.chunksSent; await sleep(300)) sent = huge.last.chunksSent;
  expect(huge.last.chunksSent).toBeLessThan(chunks.length);
  await once(response.resume(), "end");
  expect(huge.last.chunksSent).toBe(chunks.length);
});

test("stopping lets a stream finish, and past the deadline ends it with an error and settles it", async () => {
  const { first, proxy } = await start();
  const finishing = deferred();
  first.script({ text: "All of it", gate: finishing.promise, gateAfter: 1 }, { fault: "stall" });
  const whole = proxy.anthropic.messages.stream(ASK);
  await whole.emitted("text");
  const stalled = proxy.anthropic.messages.stream(ASK);
  await stalled.emitted("text");
  const closed = proxy.running.close(1000);
  finishing.resolve();
  expect(await whole.finalText()).toBe("All of it");
  await expect(stalled.finalText()).rejects.toThrow(/shutting down/);
  await closed;
  const { daily } = (await (await proxy.restart()).get("/v1/budget")).json;
  expect([daily.held_usd, daily.spent_usd > 0 && daily.spent_usd < 0.01]).toEqual([0, true]);
});
