import { expect, test, vi } from "vitest";
import { deferred } from "../support/deferred.ts";
import { simulate, startProxy } from "../support/proxy.ts";

const endpointOf = ({ json }) => json._proxy.model_id.split("/")[0];

test("of two Ollama hosts, the one that has the model loaded is preferred, and never reloads it", async () => {
  const [cold, warm] = await Promise.all([simulate("ollama"), simulate("ollama")]);
  const config = { endpoints: { cold: cold.endpoint(), warm: warm.endpoint() } };
  const first = await startProxy(config);
  await first.ask("Load it", { model: `warm/${warm.model}` });
  const proxy = await first.restart();
  await vi.waitFor(() => expect(proxy.running.endpoints()[1].loadedModels).toHaveLength(1), 10_000);
  const replies = [await proxy.ask("Short"), await proxy.ask("Long ".repeat(5000))];
  expect(replies.map(endpointOf)).toEqual(["warm", "warm"]);
  expect(warm.reloads).toBe(0);
});

test("a request that waits too long in a host's queue spills to the next candidate", async () => {
  const [ollama, cloud] = await Promise.all([simulate("ollama"), simulate("openai-chat")]);
  const busy = ollama.endpoint({ concurrency: 1, timeouts: { queue: 0.05 } });
  const proxy = await startProxy({ endpoints: { ollama: busy, cloud: cloud.endpoint() } });
  const gate = deferred();
  ollama.script({ gate: gate.promise });
  const running = proxy.ask("Hello");
  await vi.waitFor(() => expect(ollama.active).toBe(1), 10_000);
  expect(endpointOf(await proxy.ask("Hi"))).toBe("cloud");
  gate.resolve();
  expect([endpointOf(await running), ollama.peak]).toEqual(["ollama", 1]);
});

test("the fastest strategy tries each model, and then keeps to the quicker", async () => {
  const slow = await simulate("openai-chat", { respond: () => ({ delayMs: 1000 }) });
  const quick = await simulate("openai-chat");
  const endpoints = { slow: slow.endpoint({ priority: 1 }), quick: quick.endpoint() };
  const proxy = await startProxy({ endpoints, routing: { strategy: "fastest" } });
  const served = [];
  for (const question of ["One", "Two", "Three"]) served.push(endpointOf(await proxy.ask(question)));
  expect(served).toEqual(["slow", "quick", "quick"]);
});
