import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request } from "node:https";
import { createServer } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { deferred } from "../support/deferred.ts";
import { bearer, scratchDir, simulate, startProxy } from "../support/proxy.ts";
import { DOMAIN, resolveCompose } from "./compose-project.ts";
import { need, start } from "./processes.ts";
import { read } from "./repository.ts";

/** Traefik as the overlay runs it, but on loopback, and with its own certificate in place of Let's Encrypt's. */
async function startTraefik(context, proxyUrl: string) {
  need(context, "traefik");
  const { command, environment } = (await resolveCompose(context, ["compose.production.yaml"])).services.traefik;
  const routes = scratchDir();
  const route = read("docker/traefik/deltaproxy.yaml").replace("http://proxy:4000", proxyUrl);
  writeFileSync(join(routes, "deltaproxy.yaml"), route.replace("certResolver: letsencrypt", ""));
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const args = command
    .filter((arg) => !arg.includes("acme"))
    .map((arg) => arg.replace("/etc/traefik/routes", routes).replace(":443", `127.0.0.1:${port}`));
  start("traefik", args, { cwd: routes, env: { PATH: process.env.PATH, ...environment } });

  return async (path: string, body?: object, headers = {}) => {
    const target = { host: "127.0.0.1", port, path, servername: DOMAIN, rejectUnauthorized: false, agent: false };
    const call = request({ ...target, method: body ? "POST" : "GET", headers: { host: DOMAIN, ...headers } });
    return (await once(call.end(JSON.stringify(body)), "response"))[0];
  };
}

test("through Traefik a key is needed, and a reply's first words arrive while the model is still writing", async (context) => {
  const cloud = await simulate("anthropic");
  const proxy = await startProxy({ server: { api_key: "the-key" }, endpoints: { cloud: cloud.endpoint() } });
  const call = await startTraefik(context, proxy.url);
  await expect.poll(async () => text(await call("/health")), { timeout: 60_000 }).toContain('"ok"');
  expect((await call("/metrics")).resume().statusCode).toBe(401);

  for (const path of ["/v1/chat/completions", "/api/chat"]) {
    const gate = deferred();
    cloud.script({ text: "First words, and at long last", gate: gate.promise, gateAfter: 1 });
    const body = { model: "auto", stream: true, messages: [{ role: "user", content: `Hi ${path}` }] };
    const reply = await call(path, body, { ...bearer(proxy.key), "accept-encoding": "gzip" });
    let heard = "";
    reply.on("data", (data) => (heard += data));
    await expect.poll(() => heard, { timeout: 10_000 }).toContain("Firs");
    expect(heard).not.toContain("last");
    gate.resolve();
    await once(reply, "end");
    expect(heard).toContain("last");
  }
});
