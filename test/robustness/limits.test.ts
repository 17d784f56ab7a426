import { once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startProxy } from "../support/proxy.ts";
import { endless, type Flood, startFirehose } from "./firehose.ts";
import { FLOODS } from "./floods.ts";
import { LARGE_BODIES } from "./large-bodies.ts";
import { expectSettled, ROOMY } from "./sound.ts";
import { type Subject, startSubject } from "./subject.ts";

/** The quick cases. `npm run soak:limits` runs every body and every flood at full size. */

const MB = 2 ** 20;
const CHAT = "/v1/chat/completions";

async function firehose(flood?: Flood) {
  const upstream = await startFirehose(flood);
  onTestFinished(upstream.close);
  return upstream;
}

/** Writes a chunked body of the same bytes for ever, and gives the head of the answer. */
async function uploadForEver(url: string, piece: string, pauseMs?: number): Promise<string> {
  const { port, pathname } = new URL(url + CHAT);
  const socket = connect(Number(port), "127.0.0.1").on("error", () => undefined);
  const opening = `POST ${pathname} HTTP/1.1\r\nhost: localhost\r\ntransfer-encoding: chunked\r\n\r\n`;
  const source = Readable.from(endless({ opening, piece: `${piece.length.toString(16)}\r\n${piece}\r\n`, pauseMs }));
  const [answer] = await once(source.pipe(socket), "data");
  source.destroy();
  socket.destroy();
  return String(answer);
}

describe("a proxy with a heap of 256 MB", () => {
  const floods = ["a call's arguments", "long paragraphs", "one line", "a JSON body", "an error body"];
  let proxy: Subject;
  let upstreams: Awaited<ReturnType<typeof startFirehose>>[];
  const expectServing = async () => expect((await proxy.ask("Hi.", { model: "e0/m" })).status).toBe(200);
  const send = (name: string, bytes: number, seed = 0) =>
    proxy.post(LARGE_BODIES[name].path, { ...LARGE_BODIES[name].write(bytes, seed), model: "e0/m" });

  beforeAll(async () => {
    upstreams = await Promise.all([undefined, ...floods.map((name) => FLOODS[name])].map(startFirehose));
    const endpoints = Object.fromEntries(upstreams.map(({ endpoint }, index) => [`e${index}`, endpoint]));
    proxy = await startSubject({ ...ROOMY, endpoints });
  });
  afterAll(async () => {
    await proxy.stop();
    for (const upstream of upstreams) upstream.close();
  });

  test("refuses a body that the heap cannot hold, and says how to raise it", async () => {
    const { status, json } = await send("one string beyond Latin-1", 40 * MB);
    expect([status, json.error.message]).toEqual([413, expect.stringContaining("--max-old-space-size")]);
    await expectServing();
  });

  test("lives through JSON inside a string that would fill the heap if parsed", async () => {
    expect((await send("JSON in a tool result", 16 * MB)).status).toBe(400);
    await expectServing();
  });

  test("stops an endless upload, and a small one that unpacks without end", async () => {
    expect(await uploadForEver(proxy.url, " ".repeat(60_000))).toMatch(/^HTTP\/1.1 413/);
    const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(MB))));
    expect((await proxy.post(CHAT, bomb, { "content-encoding": "gzip" })).status).toBe(413);
    await expectServing();
  });

  test.each(floods)("hangs up on a reply that is %s without end", async (name) => {
    const index = floods.indexOf(name) + 1;
    const { text } = await proxy.ask("Go.", { model: `e${index}/m`, stream: true });
    expect(text.slice(-1000)).toMatch(/past its cap|did not end|outgrew|HTTP 500/);
    await expect.poll(upstreams[index].open).toBe(0);
    await expectSettled(proxy);
    await expectServing();
  });
});

test.each([
  ["pings", "first_content"],
  ["pings after a word", "idle"],
  ["words", "total"],
])("a slow reply of endless %s meets timeouts.%s", async (name, setting) => {
  const upstream = await firehose({ ...FLOODS[name], pauseMs: 20 });
  const proxy = await startProxy({
    ...ROOMY,
    endpoints: { e: { ...upstream.endpoint, timeouts: { [setting]: 0.5 } } },
  });
  expect((await proxy.ask("Go.", { stream: true })).text).toContain(`timeouts.${setting}`);
  await expect.poll(upstream.open).toBe(0);
  await expectSettled(proxy);
});

test("an upload that stalls gets 408, and others are served meanwhile", async () => {
  const proxy = await startProxy({ endpoints: { e: (await firehose()).endpoint } });
  const stalled = uploadForEver(proxy.url, "{", 20_000);
  expect((await proxy.ask("Hi.")).status).toBe(200);
  expect(await stalled).toMatch(/^HTTP\/1.1 408/);
});
