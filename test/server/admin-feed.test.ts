import { writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createParser } from "eventsource-parser";
import { expect, onTestFinished, test, vi } from "vitest";
import { TOPICS } from "../../src/server/admin/topics.ts";
import { bearer, scratchDir, simulate, startProxy } from "../support/proxy.ts";

const PATIENTLY = { timeout: 15_000 };

async function listen({ url, key }, query = "") {
  const response = await new Promise((resolve) =>
    get(`${url}/admin/events${query}`, { headers: bearer(key) }, resolve),
  );
  const events = [];
  const parser = createParser({ onEvent: ({ event, data }) => events.push({ event, ...JSON.parse(data) }) });
  response.setEncoding("utf8").on("data", (text) => parser.feed(text));
  const closed = new Promise((resolve) => response.on("error", () => undefined).on("close", resolve));
  onTestFinished(() => void response.destroy());
  return { response, events, closed, names: () => events.map(({ event }) => event) };
}

/** Makes a topic quick, and counts its readings. */
function hurried(topic, read = TOPICS[topic].read) {
  const original = TOPICS[topic];
  const spy = vi.fn(read);
  TOPICS[topic] = { everyMs: 5, read: spy };
  onTestFinished(() => void Object.assign(TOPICS, { [topic]: original }));
  return spy;
}

test("the feed opens with every topic, and ends when the proxy stops", async () => {
  const proxy = await startProxy();
  const feed = await listen(proxy);
  await vi.waitFor(() => expect(new Set(feed.names())).toEqual(new Set(Object.keys(TOPICS))), PATIENTLY);
  await proxy.running.close();
  await feed.closed;
});

test("a topic is sent again only when it has changed, and is not read once nobody listens", async () => {
  const proxy = await startProxy({ endpoints: { home: (await simulate("ollama")).endpoint() } });
  const read = hurried("requests");
  const feed = await listen(proxy, "?topics=requests");
  await vi.waitFor(() => expect(read.mock.calls.length).toBeGreaterThan(5), PATIENTLY);
  expect(feed.events).toEqual([{ event: "requests", requests: [] }]);
  await proxy.ask("Hello");
  await vi.waitFor(() => expect(feed.events.at(-1).requests).toMatchObject([{ outcome: "ok" }]), PATIENTLY);

  feed.response.destroy();
  await settles(read);
});

async function settles(read) {
  await vi.waitFor(async () => {
    read.mockClear();
    await sleep(200);
    expect(read).not.toHaveBeenCalled();
  }, PATIENTLY);
}

test("nothing piles up for a reader that has stopped, and it then gets the newest state", async () => {
  const proxy = await startProxy();
  let level = "old";
  const read = hurried("logs", () => ({ level, lines: [String(Math.random()), "x".repeat(1_000_000)] }));
  const feed = await listen(proxy, "?topics=logs");
  feed.response.pause();
  await settles(read);
  level = "new";
  feed.response.resume();
  await vi.waitFor(() => expect(feed.events.at(-1)?.level).toBe("new"), PATIENTLY);
});

test("a topic that cannot be read costs only itself", async () => {
  hurried("spending", () => Promise.reject(new Error("The database is locked.")));
  const feed = await listen(await startProxy(), "?topics=spending,status");
  await vi.waitFor(() => expect(feed.names()).toContain("status"), PATIENTLY);
  expect(feed.events).toContainEqual({ event: "problem", topic: "spending", message: "The database is locked." });
});

test("an unknown topic is refused", async () => {
  const { status, json } = await (await startProxy()).admin("GET", "/admin/events?topics=status,constructor");
  expect([status, json.error.message]).toEqual([400, expect.stringContaining('no topic "constructor"')]);
});

test("a new master key ends the feeds that the old one opened", async () => {
  const configFile = join(scratchDir(), "deltaproxy.yaml");
  writeFileSync(configFile, "endpoints: {}\nserver: { api_key: first }");
  const proxy = await startProxy({}, { configFile });
  const feed = await listen(proxy, "?topics=logs");
  writeFileSync(configFile, "endpoints: {}\nserver: { api_key: second }");
  await proxy.running.reload();
  await feed.closed;
  expect(feed.response.complete).toBe(true);
});
