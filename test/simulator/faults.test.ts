import { describe, expect, it, vi } from "vitest";
import { PROTOCOLS } from "../support/simulator/index.ts";
import { startAgent } from "./agents.ts";
import { outcome, post, simulate, text } from "./harness.ts";

const chunks = ["first", "second", "third"];
const never = new Promise(() => {});

/** All that arrives, and whether the body ended or broke. */
async function drain({ body }: Response) {
  let received = "";
  try {
    for await (const bytes of body ?? []) received += Buffer.from(bytes).toString();
    return { received, broke: false };
  } catch {
    return { received, broke: true };
  }
}

describe.each(PROTOCOLS)("%s", (protocol) => {
  it("sends a status with its own error body and retry-after", async () => {
    const simulator = await simulate(protocol);
    simulator.script({ status: 429, retryAfter: 7 });
    const response = await post(simulator);
    expect([response.status, response.headers.get("retry-after")]).toEqual([429, "7"]);
    expect(await response.json()).toHaveProperty("error");
    expect(simulator.bill.calls).toBe(0);
  });

  it.each(["cut", "end", "error"] as const)("breaks a stream by %s, and bills what was sent", async (fault) => {
    const simulator = await simulate(protocol);
    simulator.script({ fault, after: 2, chunks, message: "Boom" });
    const { received, broke } = await drain(await post(simulator, {}, { stream: true }));
    expect(received).toContain("second");
    expect(received).not.toContain("third");
    expect([broke, received.includes("Boom")]).toEqual([fault === "cut", fault === "error"]);
    expect(simulator.last).toMatchObject({ aborted: false, usage: { output: 3 } });
  });

  it.each([false, true])("puts an error inside a 200 (stream: %s)", async (stream) => {
    const simulator = await simulate(protocol);
    simulator.script({ fault: "error-in-200", message: "Quota" });
    expect(await outcome(simulator, {}, { stream })).toMatch(/^200 .*"error".*Quota/s);
  });

  it("leaves usage out when told to, and still bills", async () => {
    const simulator = await simulate(protocol, { respond: () => ({ usage: false }) });
    for (const stream of [false, true]) expect(await outcome(simulator, {}, { stream })).not.toMatch(/tokens|count/i);
    expect(simulator.bill.calls).toBe(2);
  });
});

it.each(["ollama", "openai-chat", "anthropic"] as const)(
  "%s's client throws on a mid-stream error",
  async (protocol) => {
    const simulator = await simulate(protocol);
    simulator.script({ fault: "error", message: "Boom" });
    await expect(startAgent(simulator, true, "Hi")()).rejects.toThrow("Boom");
  },
);

it("resets the connection", async () => {
  const simulator = await simulate("ollama");
  simulator.script({ fault: "reset" });
  await expect(post(simulator)).rejects.toMatchObject({ cause: { code: "ECONNRESET" } });
});

it.each([
  { fault: "hang" },
  { fault: "stall" },
  { gate: never },
  { gate: never, gateAfter: 1 },
  { delayMs: 1e6 },
] as const)("notices a client that leaves during %o", async (step) => {
  const simulator = await simulate("anthropic");
  simulator.script(step);
  const leave = new AbortController();
  const reply = outcome(simulator, {}, { stream: true, signal: leave.signal });
  await vi.waitUntil(() => simulator.active === 1);
  leave.abort();
  await expect(reply).rejects.toThrow("aborted");
  await simulator.last.closed;
  expect([simulator.last.aborted, simulator.active]).toEqual([true, 0]);
});

it("holds a stream at its gate", async () => {
  const simulator = await simulate("openai-chat");
  let open = () => {};
  simulator.script({ chunks, gateAfter: 1, gate: new Promise<void>((resolve) => (open = resolve)) });
  const response = await post(simulator, {}, { stream: true });
  expect(simulator.last.chunksSent).toBe(1);
  open();
  expect(await response.text()).toContain("[DONE]");
});

it("writes no faster than the client reads", async () => {
  const simulator = await simulate("ollama");
  simulator.script({ chunks: new Array(400).fill(text(25_000)) });
  const response = await post(simulator, {}, { stream: true });
  await outcome(simulator);
  expect(simulator.requests[0]?.chunksSent).toBeLessThan(400);
  await response.arrayBuffer();
  expect(simulator.requests[0]?.chunksSent).toBe(400);
});

it("sends a raw body as it stands", async () => {
  const simulator = await simulate("gemini");
  simulator.script({ status: 502, raw: ["<html>", Buffer.from("Bad gateway")] });
  expect(await outcome(simulator)).toBe("502 <html>Bad gateway");
});

it("plays the script, then respond, then the default text", async () => {
  const simulator = await simulate("openai-chat", {
    record: false,
    respond: (prompt) => `You said ${prompt.messages[0]?.text}`,
  });
  simulator.script("Scripted");
  expect(await outcome(simulator)).toContain("Scripted");
  expect(await outcome(simulator)).toContain("You said Hi");
  simulator.respond = undefined;
  expect(await outcome(simulator)).toContain("Hello from the simulator.");
  expect([simulator.requests, simulator.last.status]).toEqual([[], 200]);
});

it("goes down, and comes back on the same port", async () => {
  const simulator = await simulate("anthropic");
  const { url } = simulator;
  await simulator.stop();
  await expect(post(simulator)).rejects.toMatchObject({ cause: { code: "ECONNREFUSED" } });
  await simulator.restart();
  expect([simulator.url, (await post(simulator)).status]).toEqual([url, 200]);
});
