import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, it } from "vitest";
import { endpointAt, fleetOf, listen, serve } from "./support.ts";

it("sends plain HTTP through an HTTP proxy, with its login", async () => {
  const upstream = await serve();
  const proxy = await serve(() => ({ via: "proxy" }));
  const { send } = fleetOf({ e: endpointAt(upstream.url, { proxy: `http://me:p%40ss@127.0.0.1:${proxy.port}` }) });
  expect(await (await send("/x")).json()).toEqual({ via: "proxy" });
  expect(proxy.seen).toMatchObject([
    { url: `${upstream.url}/v1/x`, headers: { "proxy-authorization": `Basic ${btoa("me:p@ss")}` } },
  ]);
  expect(upstream.seen).toEqual([]);
});

it("asks an HTTP proxy for a tunnel to an HTTPS endpoint, without showing it the key", async () => {
  const { port } = await serve();
  const proxy = await serve();
  const asked: string[] = [];
  proxy.server.on("connect", (request, socket) => {
    asked.push(`${request.url} ${request.rawHeaders}`);
    socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
  });
  const { send } = fleetOf({ e: endpointAt(`https://127.0.0.1:${port}`, { proxy: proxy.url, keys: ["the-key"] }) });
  await expect(send()).rejects.toMatchObject({ kind: "unreachable", message: expect.stringContaining("403") });
  expect(asked).toEqual([expect.stringContaining(`127.0.0.1:${port}`)]);
  expect(asked[0]).not.toContain("the-key");
});

it("goes through a SOCKS5 proxy, with its login", async () => {
  const upstream = await serve(() => ({ via: "tunnel" }));
  const heard: Buffer[] = [];
  const socks = createServer(async (socket) => {
    // The answers to the greeting, the login and the request to connect.
    for (const answer of ["0502", "0100", "05000001000000000000"]) {
      heard.push((await once(socket, "data"))[0]);
      socket.write(answer, "hex");
    }
    socket.pipe(connect(upstream.port, "127.0.0.1").on("error", () => {})).pipe(socket.on("error", () => {}));
  });
  const proxy = `socks5h://me:p%40ss@127.0.0.1:${await listen(socks)}`;
  expect(await (await fleetOf({ e: endpointAt(upstream.url, { proxy }) }).send()).json()).toEqual({ via: "tunnel" });
  expect(heard[1].toString()).toBe("\x01\x02me\x04p@ss");
  expect(heard[2].readUInt16BE(heard[2].length - 2)).toBe(upstream.port);
});

it("gives up on a proxy that never answers", async () => {
  const { url } = await serve();
  const proxy = `socks5://127.0.0.1:${await listen(createServer((socket) => socket.unref().on("error", () => {})))}`;
  const { send } = fleetOf({ e: endpointAt(url, { proxy, timeouts: { connect: 0.05 } }) });
  await expect(send()).rejects.toMatchObject({ kind: "unreachable", message: expect.stringContaining("timed out") });
});
