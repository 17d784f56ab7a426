import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { configSchema, loadConfig } from "../../src/config/index.ts";
import { checkEndpoints } from "../../src/endpoints/index.ts";
import { ROOT, read, readUnit } from "./repository.ts";

test.each(["docker/config/deltaproxy.yaml", "docker/jetson/deltaproxy.yaml"])(
  "%s loads with the example environment, and needs no provider's key",
  (file) => {
    const sources = { configFile: join(ROOT, file), dotenv: join(ROOT, "docker/env.example"), env: {} };
    expect(loadConfig(sources, checkEndpoints).config).toMatchObject(parse(read(file)));
  },
);

test("every supervisor waits longer than the proxy drains", () => {
  const quadlet = readUnit("quadlet/deltaproxy.container");
  const waits = [
    parse(read("docker/compose.yaml")).services.proxy.stop_grace_period,
    /--stop-timeout=(\d+)/.exec(quadlet.all("PodmanArgs").join())?.[1],
    quadlet.all("TimeoutStopSec")[0],
    readUnit("systemd/deltaproxy.service").all("TimeoutStopSec")[0],
  ];
  const { drain_seconds } = configSchema.parse({}).server;
  for (const wait of waits) expect(Number.parseInt(wait, 10)).toBeGreaterThan(drain_seconds + 5);
});

test("Compose, Quadlet and the Jetson image pin the same Ollama", () => {
  const files = ["docker/compose.yaml", "quadlet/deltaproxy-ollama.container", "Dockerfile.jetson"];
  const versions = files.map((file) => /ollama.*?(\d+\.\d+\.\d+)/i.exec(read(file).replace(/.*127\.0.*/g, ""))[1]);
  expect(new Set(versions).size).toBe(1);
});
