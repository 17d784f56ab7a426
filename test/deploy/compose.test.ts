import { expect, test } from "vitest";
import { parse } from "yaml";
import { read } from "./repository.ts";

const servicesOf = (file) => parse(read(`docker/${file}`), { merge: true }).services;
const { proxy, redis, ollama } = servicesOf("compose.yaml");

test("only the proxy is published, on loopback unless asked, and it needs a key", () => {
  expect(proxy.ports).toEqual([expect.stringMatching(/^\$\{\w+:-127\.0\.0\.1:4000\}:4000$/)]);
  expect([redis.ports, ollama.ports]).toEqual([undefined, undefined]);
  expect(proxy.environment.DELTAPROXY_API_KEY).toMatch(/^\$\{DELTAPROXY_API_KEY:\?/);
  expect(read("docker/env.example")).toMatch(/^DELTAPROXY_API_KEY=$/m);
});

test("every service keeps its data in a named volume, and has no capabilities", () => {
  for (const service of [proxy, redis, ollama]) {
    expect(service).toMatchObject({
      cap_drop: ["ALL"],
      volumes: expect.arrayContaining([expect.stringMatching(/^\w+:\//)]),
    });
  }
  expect(redis.command.join(" ")).toContain("--appendonly yes");
});

test("the overlays publish only Traefik's TLS port, and give it no Docker socket", () => {
  const added = Object.values({ ...servicesOf("compose.gpu.yaml"), ...servicesOf("compose.production.yaml") });
  expect(added.flatMap(({ ports = [] }) => ports)).toEqual(["443:443"]);
  expect(JSON.stringify(added)).not.toContain("docker.sock");
});
