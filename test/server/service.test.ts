import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { deferred } from "../support/deferred.ts";
import { scratchDir, simulate, spawnProxy, startProxy } from "../support/proxy.ts";

const TRACE_ID = "4bf92f3577b34da6a3ce929d0e0e4736";

/** A paid stream, in a process of its own, that has begun and goes on only when the gate opens. */
async function streamUnderWay(server = {}) {
  const cloud = await simulate("anthropic");
  const proxy = await spawnProxy({ server, endpoints: { cloud: cloud.endpoint() } });
  const gate = deferred();
  cloud.script({ text: "The whole reply, to its last word", gate: gate.promise, gateAfter: 1 });
  const stream = proxy.openai.chat.completions.stream({ model: "auto", messages: [{ role: "user", content: "Hi" }] });
  await stream.emitted("content");
  const held = (await proxy.get("/v1/budget")).json.daily.held_usd;
  return { cloud, proxy, gate, stream, held };
}

const stoppedListening = (proxy) => vi.waitFor(() => expect(proxy.get("/health")).rejects.toThrow(), 10_000);

async function budgetAfterRestart({ dataDir }) {
  return (await (await startProxy({}, { dataDir })).get("/v1/budget")).json.daily;
}

test("the log is JSON lines with request and trace ids, and traceparent goes upstream", async () => {
  const cloud = await simulate("anthropic");
  const proxy = await spawnProxy({ log: { level: "debug" }, endpoints: { cloud: cloud.endpoint() } });
  const traceparent = `00-${TRACE_ID}-00f067aa0ba902b7-01`;
  const { headers } = await proxy.ask("a private question", {}, { traceparent });
  await proxy.ask("another", {}, { traceparent: "malformed" });
  expect(cloud.requests.map((request) => request.headers.traceparent)).toEqual([traceparent, undefined]);

  proxy.child.kill("SIGTERM");
  const { stdout, stderr } = await proxy.exited;
  const lines = stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ msg: "request", request_id: headers.get("x-request-id"), trace_id: TRACE_ID }),
  );
  for (const secret of ["private", cloud.key, proxy.key]) expect(stdout + stderr).not.toContain(secret);
});

test("SIGTERM lets a stream finish, takes nothing new, and charges what was billed", async () => {
  const { cloud, proxy, gate, stream } = await streamUnderWay();
  proxy.child.kill("SIGTERM");
  await stoppedListening(proxy);
  gate.resolve();
  expect(await stream.finalContent()).toBe("The whole reply, to its last word");
  expect((await proxy.exited).code).toBe(0);
  expect(await budgetAfterRestart(proxy)).toMatchObject({
    held_usd: 0,
    spent_usd: expect.closeTo(cloud.bill.micros / 1e6, 5),
  });
});

test("at the deadline a stream ends in an error, and its hold is settled rather than charged in full", async () => {
  const { proxy, stream, held } = await streamUnderWay({ drain_seconds: 0.2 });
  proxy.child.kill("SIGTERM");
  await expect(stream.finalContent()).rejects.toThrow(/shutting down/);
  expect((await proxy.exited).code).toBe(0);
  const { held_usd, spent_usd } = await budgetAfterRestart(proxy);
  expect(held_usd).toBe(0);
  expect(spent_usd).toBeGreaterThan(0);
  expect(spent_usd).toBeLessThan(held);
});

test("SIGHUP reads a rotated secret, which no change to the configuration file announces", async () => {
  const cloud = await simulate("anthropic", { key: ["first-key", "second-key"] });
  const secret = join(scratchDir(), "key");
  writeFileSync(secret, "first-key");
  const proxy = await spawnProxy({ endpoints: { cloud: cloud.endpoint({ keys: [`\${file:${secret}}`] }) } });
  await proxy.ask("One");
  writeFileSync(secret, "second-key");
  proxy.child.kill("SIGHUP");
  await vi.waitFor(() => expect(proxy.output.stdout).toContain("settings reloaded"), 10_000);
  await proxy.ask("Two");
  expect(cloud.requests.map(({ key }) => key)).toEqual(["first-key", "second-key"]);
});

test("a second SIGTERM, as from a wrapper that forwards its group's signal, does not cut the drain short", async () => {
  const { proxy, gate, stream } = await streamUnderWay();
  proxy.child.kill("SIGTERM");
  await stoppedListening(proxy);
  proxy.child.kill("SIGTERM");
  gate.resolve();
  expect(await stream.finalContent()).toBe("The whole reply, to its last word");
  expect((await proxy.exited).code).toBe(0);
});
