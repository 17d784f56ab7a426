import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { ProxyError } from "../../src/chat/index.ts";
import { retryAfterMs } from "../../src/endpoints/transport/retry-after.ts";
import { serialise } from "../../src/endpoints/transport/serialise.ts";
import { endpointAt, fleetOf, NEVER, serve, stopClock } from "./support.ts";

const read = async (body: AsyncIterable<Buffer>, chunks: Buffer[] = []) => {
  for await (const chunk of body) chunks.push(chunk);
  return Buffer.concat(chunks);
};

describe("addresses and headers", () => {
  it.each([
    ["openai-chat", "", "/v1/x"],
    ["openai-chat", "/v1/", "/v1/x"],
    ["openai-chat", "/v1/chat/completions", "/v1/x"],
    ["openai-chat", "/api/paas/v4", "/api/paas/v4/x"],
    ["openai-responses", "/openai/v1?api-version=2", "/openai/v1/x?api-version=2"],
    ["anthropic", "/anthropic", "/anthropic/v1/x"],
    ["anthropic", "/v1", "/v1/x"],
    ["gemini", "", "/v1beta/x"],
    ["ollama", "/v1", "/x"],
  ])("%s at %j is called at %s", async (protocol, path, expected) => {
    const { url, seen } = await serve();
    await fleetOf({ e: endpointAt(url + path, { protocol }) }).send("/x");
    expect(seen[0].url).toBe(expected);
  });

  it("finds out once that a gateway's API is under /v1", async () => {
    const { url, seen } = await serve((request) => (request.url?.includes("/v1/") ? {} : 404));
    const { send } = fleetOf({ e: endpointAt(`${url}/gateway`) });
    expect([(await send("/x")).status, (await send("/x")).status]).toEqual([200, 200]);
    expect(seen.map((request) => request.url)).toEqual(["/gateway/x", "/gateway/v1/x", "/gateway/v1/x"]);
  });

  it.each([
    [{}, { authorization: "Bearer the-key" }],
    [{ protocol: "anthropic" }, { "x-api-key": "the-key" }],
    [{ protocol: "gemini" }, { "x-goog-api-key": "the-key" }],
    [{ provider: "azure" }, { "api-key": "the-key" }],
    [{ protocol: "anthropic", auth_header: "Authorization" }, { authorization: "Bearer the-key" }],
  ])("sends the key of %j in one header", async (entry, expected) => {
    const { url, seen } = await serve();
    await fleetOf({ e: endpointAt(url, { keys: ["the-key\n"], headers: { "X-Title": "t" }, ...entry }) }).send();
    const withKey = Object.entries(seen[0].headers).filter(([, value]) => value?.includes("the-key"));
    expect(Object.fromEntries(withKey)).toEqual(expected);
    expect(seen[0].headers["x-title"]).toBe("t");
  });

  it.each([
    [false, "Bearer ours"],
    [true, "Bearer theirs"],
  ])("with pass_client_key %s sends %s", async (pass_client_key, expected) => {
    const { url, seen } = await serve();
    await fleetOf({ e: endpointAt(url, { keys: ["ours"], pass_client_key }) }).call({}, { clientKey: "theirs" });
    expect(seen[0].headers.authorization).toBe(expected);
  });

  it("sends a URL's login, and shows neither it nor the query", async () => {
    const { port, seen } = await serve();
    const { send, status } = fleetOf({ e: endpointAt(`http://me:p%40ssword@127.0.0.1:${port}/v1?key=hidden`) });
    await send();
    expect(seen[0].headers.authorization).toBe(`Basic ${btoa("me:p@ssword")}`);
    expect(status().url).toBe(`http://127.0.0.1:${port}/v1`);
  });

  it("hides its secrets in an error that echoes them", async () => {
    const { url } = await serve(({ headers }, response) => void response.writeHead(401).end(JSON.stringify(headers)));
    const entry = endpointAt(url, { keys: ["sk-very/secret"], headers: { "x-token": "also-secret" } });
    const echoed = await (await fleetOf({ e: entry }).send()).json();
    expect(echoed).toMatchObject({ authorization: "Bearer [redacted]", "x-token": "[redacted]" });
  });

  it("hides the key in another deltaproxy's URL when an error quotes the path", async () => {
    const { url } = await serve((request, response) => void response.writeHead(404).end(`No route ${request.url}`));
    const echoed = await (await fleetOf({ e: endpointAt(`${url}/k/dp-other-key/v1`) }).send()).json();
    expect(echoed).toBe("No route /k/[redacted]/v1/chat/completions");
  });

  it("does not follow a redirect", async () => {
    const other = await serve();
    const { url } = await serve((_, response) => void response.writeHead(307, { location: other.url }).end());
    await expect(fleetOf({ e: endpointAt(url) }).send()).rejects.toThrow(/redirected to .* correct the endpoint's url/);
    expect(other.seen).toEqual([]);
  });
});

describe("a call", () => {
  it("uses the connection of the one before", async () => {
    const { url, server } = await serve();
    const connected = vi.fn();
    server.on("connection", connected);
    const { call } = fleetOf({ e: endpointAt(url) });
    for (let turn = 0; turn < 4; turn++) await call().then(() => sleep(5));
    expect(connected).toHaveBeenCalledOnce();
  });

  it("is unreachable when nothing listens", async () => {
    const { url, stop } = await serve();
    await stop();
    const message = `cannot reach ${url}: connection refused`;
    await expect(fleetOf({ e: endpointAt(url) }).send()).rejects.toMatchObject({ kind: "unreachable", message });
  });

  it("gives what arrived before a cut, and then fails", async () => {
    const { url } = await serve((_, response) => void response.write("some", () => response.destroy()));
    const chunks: Buffer[] = [];
    const { body } = await fleetOf({ e: endpointAt(url) }).send();
    await expect(read(body, chunks)).rejects.toMatchObject({ kind: "upstream" });
    expect(chunks.join("")).toBe("some");
  });

  it.each(["before the headers", "in the body"])(
    "ends upstream, with the signal's reason, when aborted %s",
    async (when) => {
      const abort = new AbortController();
      const closed = vi.fn();
      const { url } = await serve((_, response) => {
        response.on("close", closed);
        if (when === "in the body") response.write("some");
        else abort.abort("enough");
      });
      const reading = fleetOf({ e: endpointAt(url) })
        .send("/x", abort.signal)
        .then(({ body }) => {
          abort.abort("enough");
          return read(body);
        });
      await expect(reading).rejects.toBe("enough");
      await vi.waitFor(() => expect(closed).toHaveBeenCalled());
    },
  );

  it.each(["the reader leaves", "the lease is released after a fault"])("ends upstream when %s", async (when) => {
    const closed = vi.fn();
    const { url } = await serve((_, response) => void response.on("close", closed).write("some"));
    const lease = await fleetOf({ e: endpointAt(url) }).lease();
    const { body } = await lease.send({ path: "/x", body: {}, signal: NEVER });
    if (when === "the reader leaves") for await (const _ of body) break;
    else lease.release({ error: new ProxyError("cancelled", "The client left.") });
    await vi.waitFor(() => expect(closed).toHaveBeenCalled());
  });

  it("holds the upstream back while nobody reads, and cuts off a reply without end", async () => {
    const megabyte = Buffer.alloc(1024 * 1024);
    let sent = 0;
    const { url } = await serve((_, response) => {
      const pour = () => response.write(megabyte, (error) => error || (++sent && pour()));
      pour();
    });
    const { body } = await fleetOf({ e: endpointAt(url) }).send();
    await sleep(200);
    expect(sent).toBeLessThan(40);
    const drain = async () => {
      for await (const _ of body);
    };
    await expect(drain()).rejects.toThrow("ran past 128 MB");
  });

  it.each([{}, { connection: "close" }])(
    "delivers a reply that ended while nobody read, with headers %j",
    async (headers) => {
      const text = "x".repeat(300_000);
      const { url } = await serve((_, response) => void response.writeHead(200, headers).end(text));
      const { body } = await fleetOf({ e: endpointAt(url) }).send();
      await sleep(50);
      expect((await read(body)).length).toBe(text.length);
    },
  );

  it("ends when the fleet closes", async () => {
    const { url, server } = await serve(() => undefined);
    const { fleet, send } = fleetOf({ e: endpointAt(url) });
    const failed = expect(send()).rejects.toMatchObject({ kind: "upstream" });
    await once(server, "request");
    await fleet.close();
    await failed;
  });
});

describe("serialising", () => {
  it("gives the bytes of JSON.stringify", () => {
    const object = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2, stringUnit: "binary" }), { maxKeys: 3 });
    const field = fc.oneof(fc.array(object), fc.jsonValue({ maxDepth: 2 }), fc.constant(undefined));
    fc.assert(
      fc.property(fc.dictionary(fc.string(), field), (body) => {
        expect(serialise(body).toString()).toBe(JSON.stringify(body));
      }),
    );
  });

  it("reads a message once, wherever it stands later", () => {
    const content = vi.fn(() => "hello");
    const message = Object.defineProperty({}, "content", { get: content, enumerable: true });
    serialise({ messages: [message] });
    expect(serialise({ messages: [{}, message] }).toString()).toBe('{"messages":[{},{"content":"hello"}]}');
    expect(content).toHaveBeenCalledOnce();
  });
});

it.each([
  [{ "retry-after": "2" }, 2000],
  [{ "retry-after": "2", "retry-after-ms": "1500" }, 1500],
  [{ "retry-after": "Fri, 01 Jan 2027 00:00:30 GMT" }, 30_000],
  [{ "x-ratelimit-remaining-tokens": "0", "x-ratelimit-reset-tokens": "1m2.5s" }, 62_500],
  [{ "x-ratelimit-remaining-requests": "5", "x-ratelimit-reset-requests": "6h" }, undefined],
  [{ "anthropic-ratelimit-tokens-remaining": "0", "anthropic-ratelimit-tokens-reset": "2027-01-01T00:00:09Z" }, 9000],
  [{ "x-ratelimit-remaining": "0", "x-ratelimit-reset": String(Date.UTC(2027, 0, 1, 0, 1)) }, 60_000],
  [{ "retry-after": "-5" }, undefined],
])("reads the wait in %j", (headers, expected) => {
  stopClock();
  vi.setSystemTime(Date.UTC(2027, 0, 1));
  expect(retryAfterMs(headers)).toBe(expected);
});
