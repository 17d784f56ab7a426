import { describe, expect, test } from "vitest";
import { toMicros } from "../../src/budget/index.ts";
import { ownRedis } from "../store/fixtures.ts";
import { simulate, spawnProxy, startProxy } from "../support/proxy.ts";
import { skipRedis } from "../support/redis.ts";

/** The budget's promises, with whole proxies on one side and the simulator's own bill on the other. */

type Client = Pick<Awaited<ReturnType<typeof spawnProxy>>, "ask" | "get">;

const OUTPUT_CAP = 200;
const PATIENTLY = { timeout: 20_000 };

const askInFull = (proxy: Client) =>
  proxy.ask("Name every bird.", { max_tokens: OUTPUT_CAP }, { "cache-control": "no-store" });
const daily = async (proxy: Client) => (await proxy.get("/v1/budget")).json.daily;

/** A cloud model that always writes up to its cap, and settings with room for ten such calls and a fifth of one. */
async function roomForTen() {
  const text = "heron ".repeat(1000);
  const cloud = await simulate("openai-chat", { respond: () => text });
  const endpoints = { cloud: cloud.endpoint() };
  await askInFull(await startProxy({ endpoints }));
  const each = cloud.bill.micros;
  const settings = { endpoints, budget: { daily_usd: (each * 10.2) / 1e6 } };
  return { cloud, text, each, settings, billed: () => cloud.bill.micros - each };
}

async function rush(proxies: readonly Client[]) {
  const calls = proxies.flatMap((proxy) => Array.from({ length: 200 / proxies.length }, () => askInFull(proxy)));
  const statuses = (await Promise.all(calls)).map(({ status }) => status);
  const count = (wanted: number) => statuses.filter((status) => status === wanted).length;
  return { served: count(200), refused: count(402) };
}

test("of 200 requests at once, a proxy serves the ten that its cap has room for", async () => {
  const { settings, each, billed } = await roomForTen();
  const proxy = await spawnProxy(settings);
  expect(await rush([proxy])).toEqual({ served: 10, refused: 190 });
  expect(billed()).toBe(10 * each);
  expect(await daily(proxy)).toMatchObject({ spent_usd: billed() / 1e6, held_usd: 0 });
  expect((await askInFull(proxy)).headers.get("x-should-retry")).toBe("false");
});

test("the cap still holds after kill -9 with calls in flight", async () => {
  const { cloud, text, settings, each } = await roomForTen();
  const doomed = await spawnProxy(settings);
  for (let call = 0; call < 3; call++) await askInFull(doomed);
  cloud.script(...Array.from({ length: 4 }, () => ({ text, gate: new Promise(() => {}) })));
  const inFlight = Promise.allSettled(Array.from({ length: 4 }, () => askInFull(doomed)));
  await expect.poll(() => cloud.active, PATIENTLY).toBe(4);
  doomed.child.kill("SIGKILL");
  await Promise.all([doomed.exited, inFlight]);

  const reborn = await spawnProxy(settings, { dataDir: doomed.dataDir });
  const { spent_usd, held_usd } = await daily(reborn);
  expect(toMicros(spent_usd)).toBeGreaterThanOrEqual(7 * each);
  expect(held_usd).toBe(0);
  expect(await rush([reborn])).toEqual({ served: 3, refused: 197 });
});

describe.skipIf(skipRedis)("two proxies on one Redis", () => {
  test("serve ten of 200 between them, and no more once Redis comes back empty", async () => {
    const redis = await ownRedis();
    const { settings, billed } = await roomForTen();
    const shared = { ...settings, redis: { url: redis.url, shared: true } };
    const proxies = await Promise.all([spawnProxy(shared), spawnProxy(shared)]);
    expect(await rush(proxies)).toEqual({ served: 10, refused: 190 });

    await redis.restart();
    for (const proxy of proxies) {
      await expect.poll(async () => (await askInFull(proxy)).status, PATIENTLY).toBe(402);
      expect(await daily(proxy)).toMatchObject({ spent_usd: billed() / 1e6, held_usd: 0 });
    }
  });
});

test.each(["openai-chat", "anthropic"] as const)("the ledger equals the bill of an %s upstream", async (protocol) => {
  const cloud = await simulate(protocol);
  const proxy = await startProxy({ endpoints: { cloud: cloud.endpoint() } });
  const messages = [{ role: "system", content: "Mind the details of this project. ".repeat(600) }];
  for (let turn = 0; turn < 8; turn++) {
    const content = `Step ${turn} is done. `.repeat(turn + 3);
    cloud.script({ text: content, reasoning: "Let me see. ".repeat(turn) });
    messages.push({ role: "user", content: `Take step ${turn}.` });
    expect((await proxy.post("/v1/chat/completions", { messages, stream: turn % 2 === 0 })).status).toBe(200);
    messages.push({ role: "assistant", content });
  }
  expect(cloud.bill.cacheRead).toBeGreaterThan(0);
  await expect.poll(() => daily(proxy)).toMatchObject({ spent_usd: cloud.bill.micros / 1e6, held_usd: 0 });
});
