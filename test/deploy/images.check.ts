import { chmodSync, cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { deferred } from "../support/deferred.ts";
import { scratchDir, simulate } from "../support/proxy.ts";
import { freshClone, npmEnvironment } from "./checkout.ts";
import { buildImage } from "./image.ts";
import { run, startServing } from "./processes.ts";
import { ROOT } from "./repository.ts";

const MODELS = ["qwen2.5-coder:3b", "qwen2.5-coder:1.5b"];
const NOBODY = { uid: 65_534, gid: 65_534 };

/** Builds the image and runs its entry point. `nobody` stands in for the image's user, and loopback for its network. */
async function runImage({ skip }, dockerfile: string) {
  skip(process.getuid() !== 0, "not run: only root can start the result as another user");
  const image = await buildImage(await freshClone(), dockerfile, await npmEnvironment());
  const { USER, ENTRYPOINT, CMD, HEALTHCHECK } = image.declared;
  expect([USER, image.env.DELTAPROXY_HOST]).toEqual(["1000:1000", "0.0.0.0"]);
  expect(existsSync(join(image.root, "app/node_modules/typescript"))).toBe(false);
  await run("chown", ["-R", `--from=${USER}`, `${NOBODY.uid}:${NOBODY.gid}`, image.root]);

  const ollama = await simulate("ollama", { models: MODELS });
  const standIn = scratchDir();
  chmodSync(standIn, 0o777);
  cpSync(join(ROOT, "test/deploy/stand-in.sh"), join(standIn, "ollama"));
  const env = {
    ...image.env,
    PATH: `${standIn}:${image.env.PATH}`,
    OLLAMA_HOST: ollama.url,
    DELTAPROXY_HOST: "127.0.0.1",
    DELTAPROXY_PORT: "0",
    DELTAPROXY_API_KEY: "the-key",
  };
  const options = { cwd: image.cwd, env, ...NOBODY };
  const proxy = await startServing(JSON.parse(ENTRYPOINT)[0], JSON.parse(CMD), options);
  const [probe] = JSON.parse(HEALTHCHECK.split("CMD ")[1]);
  const healthCheck = () => run(probe, [], { ...options, env: { ...env, DELTAPROXY_PORT: new URL(proxy.url).port } });
  return { proxy, ollama, healthCheck, events: () => readFileSync(join(standIn, "events"), "utf8") };
}

async function expectToServeAndDrain({ proxy, ollama, healthCheck }) {
  await healthCheck();
  expect((await proxy.ask("Hello")).status).toBe(401);
  expect((await proxy.admin("GET", "/health/detailed")).json.status).toBe("ok");
  const gate = deferred();
  ollama.script({ text: "The whole reply, to its last word", gate: gate.promise, gateAfter: 1 });
  const stream = proxy.openai.chat.completions.stream({ model: "auto", messages: [{ role: "user", content: "Hi" }] });
  await stream.emitted("content");
  proxy.child.kill("SIGTERM");
  await expect.poll(() => healthCheck().then(Boolean, () => false), { timeout: 10_000 }).toBe(false);
  gate.resolve();
  expect(await stream.finalContent()).toBe("The whole reply, to its last word");
  expect(await proxy.exited).toBe(0);
  const lines = proxy.output.stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line).msg)).toContain("request");
}

test("the proxy's image builds from what it copies, and serves as a user other than root", async (context) => {
  await expectToServeAndDrain(await runImage(context, "docker/Dockerfile"));
});

test("the Jetson image does too, and pulls the models of its configuration", async (context) => {
  const running = await runImage(context, "Dockerfile.jetson");
  await running.proxy.said(/models are in place/);
  await expectToServeAndDrain(running);
  expect(running.events().match(/(?<=pulled ).*/g)).toEqual(MODELS);
  expect(running.events()).toContain("ollama stopped");
});
