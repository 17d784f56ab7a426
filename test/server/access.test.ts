import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { deferred } from "../support/deferred.ts";
import { bearer, simulate, startProxy } from "../support/proxy.ts";
import { rawRequest } from "../support/raw-http.ts";

const FORWARDED = { "x-forwarded-for": "203.0.113.7" };

describe("with no api_key", () => {
  test("a master key is generated once, readable only by its owner", async () => {
    const proxy = await startProxy();
    const file = join(proxy.dataDir, "master.key");
    expect(readFileSync(file, "utf8").trim()).toBe(proxy.key);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect((await proxy.restart()).key).toBe(proxy.key);
  });

  test("this machine needs no key for models, and may send a dummy one", async () => {
    const proxy = await startProxy();
    expect((await proxy.get("/v1/models")).status).toBe(200);
    expect((await proxy.get("/v1/models", bearer("sk-dummy"))).status).toBe(200);
    expect((await proxy.get("/v1/models", bearer("dp-revoked"))).status).toBe(401);
  });

  test("admin routes and context pushes need one all the same", async () => {
    const proxy = await startProxy();
    const refused = await proxy.get("/admin/keys");
    expect(refused.status).toBe(401);
    expect(refused.json.error.message).toContain("master.key");
    expect((await proxy.post("/v1/context/delta", {})).status).toBe(401);
    expect((await proxy.admin("GET", "/admin/keys")).status).toBe(200);
  });

  test("a request that a reverse proxy forwards is not from this machine", async () => {
    const proxy = await startProxy();
    const refused = await proxy.get("/v1/models", FORWARDED);
    expect(refused.status).toBe(401);
    expect(refused.text).not.toContain(proxy.dataDir);
    expect((await proxy.get("/v1/models", { ...FORWARDED, ...bearer(proxy.key) })).status).toBe(200);
  });

  test("a foreign Host needs a key", async () => {
    const proxy = await startProxy();
    const get = async (headers) => (await rawRequest(proxy.url, { path: "/v1/models", headers })).status;
    expect(await get({ host: "rebound.example:4000" })).toBe(403);
    expect(await get({ host: "localhost.rebound.example" })).toBe(403);
    expect(await get({ host: "rebound.example", ...bearer(proxy.key) })).toBe(200);
    expect(await get({ host: "localhost:4000" })).toBe(200);
  });
});

test("with an api_key, every route but /health needs it, in one of three forms", async () => {
  const proxy = await startProxy({ server: { api_key: "open sesame" } });
  expect((await proxy.get("/health")).status).toBe(200);
  expect((await proxy.get("/v1/models")).status).toBe(401);
  expect((await proxy.get("/v1/models", bearer("wrong"))).status).toBe(401);
  expect((await proxy.get("/v1/models", bearer("open sesame"))).status).toBe(200);
  expect((await proxy.get("/v1/models", { "x-api-key": "open sesame" })).status).toBe(200);
  expect((await proxy.get("/k/open%20sesame/v1/models")).status).toBe(200);
});

test("a refusal is in the route's own dialect", async () => {
  const proxy = await startProxy({ server: { api_key: "k" } });
  expect((await proxy.post("/v1/messages", {})).json).toMatchObject({
    type: "error",
    error: { type: "authentication_error" },
  });
  expect((await proxy.post("/api/chat", {})).json.error).toMatch(/needs a key/);
});

test("only listed origins get in, even with a key", async () => {
  const proxy = await startProxy({ server: { cors_origins: ["https://chat.example"] } });
  for (const origin of ["https://evil.example", "null", "http://localhost:3000"]) {
    const refused = await proxy.get("/v1/models", { origin, ...bearer(proxy.key) });
    expect([refused.status, refused.headers.get("access-control-allow-origin")]).toEqual([403, null]);
  }
  const asks = { origin: "https://chat.example", "access-control-request-headers": "authorization" };
  const preflight = await proxy.call("OPTIONS", "/v1/chat/completions", undefined, asks);
  expect(preflight.status).toBe(204);
  expect(preflight.headers.get("access-control-allow-origin")).toBe("https://chat.example");
  expect(preflight.headers.get("access-control-allow-headers")).toBe("authorization");
});

test("another address is limited by the minute, failed guesses included", async () => {
  const proxy = await startProxy({ server: { address_rpm: 2 } });
  const guess = () => proxy.get("/v1/models", { ...FORWARDED, ...bearer("guess") });
  expect([(await guess()).status, (await guess()).status]).toEqual([401, 401]);
  const limited = await guess();
  expect(limited.status).toBe(429);
  expect(Number(limited.headers.get("retry-after"))).toBeGreaterThan(0);
  expect((await proxy.get("/v1/models")).status).toBe(200);
});

test("a full queue sheds load, and those in it are served", async () => {
  const cloud = await simulate("openai-chat");
  const proxy = await startProxy({
    server: { max_concurrent: 1, max_queued: 1 },
    endpoints: { cloud: cloud.endpoint() },
  });
  const gate = deferred();
  cloud.script({ gate: gate.promise });
  const asks = ["a", "b", "c"].map((text) => proxy.ask(text));
  const shed = await Promise.race(asks);
  expect([shed.status, shed.headers.get("retry-after")]).toEqual([429, "1"]);
  gate.resolve();
  expect((await Promise.all(asks)).map(({ status }) => status).sort()).toEqual([200, 200, 429]);
});

test("a WebSocket is refused with 426, and a wrong route or method is named", async () => {
  const proxy = await startProxy();
  const headers = { connection: "upgrade", upgrade: "websocket" };
  expect((await rawRequest(proxy.url, { path: "/v1/responses", headers })).status).toBe(426);
  expect((await proxy.get("/v1/chat/completions")).json.error.message).toMatch(/Use POST/);
  expect((await proxy.get("/v1/models/%E0%A4%A")).status).toBe(400);
  expect((await proxy.get("/v1/v1/models/")).status).toBe(200);
});
