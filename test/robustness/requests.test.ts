import { once } from "node:events";
import { connect } from "node:net";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hashText } from "../../src/context/projects/index.ts";
import { ROUTES } from "../../src/server/routes/index.ts";
import { simulate, startProxy } from "../support/proxy.ts";
import { PROTOCOLS } from "../support/simulator/index.ts";
import { damagedBody, damagedBytes, runs } from "./damage.ts";
import { CHATS, PROJECT } from "./samples.ts";
import { expectSettled, ROOMY, sendSoundly, type TestProxy } from "./sound.ts";

const EMBEDDER = { models: { "all-minilm": { capabilities: ["embedding"] } } };
const OTHERS = {
  "/v1/route": CHATS["/v1/chat/completions"],
  "/v1/messages/count_tokens": CHATS["/v1/messages"],
  "/v1/embeddings": { model: "auto", input: ["a", "b"], encoding_format: "base64", dimensions: 8 },
  "/api/embed": { model: "auto", input: ["a", "b"], truncate: true, options: {} },
  "/api/embeddings": { model: "auto", prompt: "a" },
  "/api/show": { model: "auto" },
  "/v1/context/delta": { ...PROJECT, machine: "m", watching: false, manifest: [{ path: "b", hash: hashText("") }] },
  "/v1/connect": { name: "editor" },
  "/admin/keys": { name: "ci", daily_usd: 1, rpm: 5, models: ["auto"], projects: ["p"], inject: "off" },
  "/admin/endpoints/ollama": { priority: 2, enabled: true },
};

/** Every protocol stands behind it, each under its own name. */
async function start() {
  const upstreams = await Promise.all(PROTOCOLS.map((protocol) => simulate(protocol, { lenient: true })));
  const endpoints = Object.fromEntries(upstreams.map((upstream) => [upstream.protocol, upstream.endpoint()]));
  const embedder = (await simulate("ollama", EMBEDDER)).endpoint();
  const proxy = await startProxy({ ...ROOMY, endpoints: { ...endpoints, embedder } });
  await proxy.admin("POST", "/v1/context/delta", PROJECT);
  return { proxy, models: upstreams.map(({ protocol, model }) => `${protocol}/${model}`) };
}

test.each(Object.entries(CHATS))("a damaged request to %s is served or refused", async (path, sample) => {
  const { proxy, models } = await start();
  const bodies = fc.oneof(
    ...models.flatMap((model) => [true, false].map((stream) => damagedBody({ ...sample, model, stream }))),
  );
  expect(await sendSoundly(proxy, path, sample)).toBe(200);
  await fc.assert(
    fc.asyncProperty(bodies, async (body) => void (await sendSoundly(proxy, path, body))),
    runs(60),
  );
  await expectSettled(proxy);
});

test("a damaged request to any other route is served or refused", async () => {
  const { proxy } = await start();
  for (const [path, sample] of Object.entries(OTHERS)) {
    expect([path, await sendSoundly(proxy, path, sample)]).toEqual([path, 200]);
    await fc.assert(
      fc.asyncProperty(damagedBody(sample), async (body) => void (await sendSoundly(proxy, path, body))),
      runs(15),
    );
  }
  await expectSettled(proxy);
});

test("a damaged patch gives the promised text, or changes nothing", async () => {
  const proxy = await startProxy();
  const [before, after] = ["a\nb\nc\n", "a\nB\nc"];
  const diff = "--- a/f\n+++ b/f\n@@ -1,3 +1,3 @@\n a\n-b\n-c\n+B\n+c\n\\ No newline at end of file\n";
  const push = async (change: object) =>
    (await proxy.admin("POST", "/v1/context/delta", { ...PROJECT, changes: [{ path: "f", ...change }] })).json;
  const wanted = (await push({ text: after })).version;
  const renumbered = fc
    .tuple(fc.constantFrom("-1,3", "+1,3"), fc.constantFrom("0", "9".repeat(15), "1,999999999", "0,0", "-1"))
    .map(([range, other]) => diff.replace(range, range[0] + other));
  await fc.assert(
    fc.asyncProperty(fc.oneof(damagedBytes(diff).map(String), renumbered), async (damaged) => {
      const { version } = await push({ text: before });
      const reply = await push({ base: hashText(before), diff: damaged, hash: hashText(after) });
      expect(reply.version).toBe(reply.need.length > 0 ? version : wanted);
    }),
    runs(60),
  );
});

const WORDS = ["", "%", "%00", "%ff", "%E2%86%92", "..", "__proto__", "constructor", "-1", "1e999", "NaN", "true"];
const HEADERS = [
  ...["host", "origin", "authorization", "x-api-key", "content-encoding", "content-type", "expect", "upgrade"],
  ...["user-agent", "x-task-tier", "x-inject-context", "x-project", "x-fold", "x-session-key", "cache-control"],
  ...["traceparent", "anthropic-beta", "anthropic-version", "x-forwarded-for", "access-control-request-headers"],
];
const word = fc.oneof(fc.constantFrom(...WORDS, "é\xff", "a".repeat(5000), "gzip", "br"), fc.string());
const queryName = fc.constantFrom("by", "since", "limit", "after", "order", "topics", "stream");

/** The status of a request that no client library would send. A feed never ends, so only the head is read. */
async function statusOf(proxy: TestProxy, line: string, headers: object, body: string): Promise<number> {
  const all = { host: "localhost", authorization: `Bearer ${proxy.key}`, "content-length": body.length, ...headers };
  const head = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  const socket = connect(Number(new URL(proxy.url).port), "127.0.0.1");
  socket.write(`${line} HTTP/1.1\r\n${head.join("")}\r\n${body}`, "latin1");
  const [reply] = await once(socket, "data");
  socket.destroy();
  return Number(String(reply).split(" ")[1]);
}

test("odd URLs and headers on every route get an answer", async () => {
  const { proxy } = await start();
  const body = JSON.stringify({ max_tokens: 9, messages: [{ role: "user", content: "Hi." }] });
  const visit = fc.record({
    route: fc.noBias(fc.constantFrom(...ROUTES)),
    otherMethod: fc.constantFrom("", "", "", "", "HEAD", "OPTIONS", "PATCH"),
    segment: fc.constantFrom(...WORDS),
    query: fc.dictionary(queryName, word, { maxKeys: 2 }),
    headers: fc.dictionary(fc.constantFrom(...HEADERS), word, { maxKeys: 2 }),
  });
  await fc.assert(
    fc.asyncProperty(visit, async ({ route, otherMethod, segment, query, headers }) => {
      const url = `${route.path.replace(/[:*]\w+/, segment)}?${new URLSearchParams(query)}`;
      expect(await statusOf(proxy, `${otherMethod || route.method} ${url}`, headers, body)).not.toBe(500);
    }),
    runs(250),
  );
  expect(proxy.logs.filter((line) => line.includes("unexpected fault"))).toEqual([]);
  await expectSettled(proxy);
});
