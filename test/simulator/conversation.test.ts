import { describe, expect, it } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { PROTOCOLS } from "../support/simulator/index.ts";
import { PIXEL, startAgent } from "./agents.ts";
import { outcome, simulate, text } from "./harness.ts";

const STOPS = {
  ollama: { tool: "stop", length: "length" },
  "openai-chat": { tool: "tool_calls", length: "length" },
  "openai-responses": { tool: "completed", length: "incomplete" },
  anthropic: { tool: "tool_use", length: "max_tokens" },
  gemini: { tool: "STOP", length: "MAX_TOKENS" },
};

const calls = [{ path: "a.ts" }, {}];
const reading = {
  reasoning: "I should look.",
  text: "Looking 👀 at €.",
  toolCalls: calls.map((input) => ({ name: "read", arguments: input })),
};

describe.each(PROTOCOLS)("%s", (protocol) => {
  describe.each([false, true])("with stream: %s", (stream) => {
    it("carries a tool loop, and shows its prompt in the common shape", async () => {
      const simulator = await simulate(protocol);
      simulator.script(reading, "Done.");
      const turn = startAgent(simulator, stream, "What is this?");

      expect(await turn()).toMatchObject({ text: reading.text, calls, stop: STOPS[protocol].tool });
      expect(await turn()).toMatchObject({ text: "Done.", calls: [] });
      expect(simulator.last.prompt).toMatchObject({
        stream,
        system: "Be brief.",
        tools: ["read"],
        messages: [
          { role: "user", text: "What is this?", images: [{ data: PIXEL }] },
          { role: "assistant", text: reading.text, toolCalls: reading.toolCalls },
          { role: "tool", toolResults: [{ text: "contents" }, { text: "contents" }] },
        ],
      });
      expect(simulator.last.prompt.text.startsWith(simulator.requests[0]?.prompt.text ?? "?")).toBe(true);
    });

    it("stops at the output cap", async () => {
      const simulator = await simulate(protocol, { respond: () => text(100) });
      const heard = await startAgent(simulator, stream, "Go on")(20);
      expect(heard).toMatchObject({ text: text(20), output: 20, stop: STOPS[protocol].length });
    });

    it("reports the tokens that it bills, and reads a repeated prefix from its cache", async () => {
      const price = { input: 2, output: 10, cache_read: 0.1, cache_write: 2.5 };
      const simulator = await simulate(protocol, { models: { model: { price } }, respond: () => reading });
      const turn = startAgent(simulator, stream, text(6000));
      const first = await turn();
      const { usage, micros, prompt } = { ...simulator.last };
      const second = await turn();

      const { fresh, cacheRead, cacheWrite, output } = simulator.bill;
      expect(usage?.cacheRead).toBe(0);
      expect(cacheRead).toBeGreaterThan(prompt.tokens - 128);
      expect(cacheRead).toBeLessThanOrEqual(prompt.tokens);
      expect(fresh + cacheRead + cacheWrite).toBe(Number(first.input) + Number(second.input));
      expect(output).toBe(Number(first.output) + Number(second.output));
      expect(simulator.bill).toMatchObject({ calls: 2, micros: micros + simulator.last.micros });
      expect(
        Math.abs(simulator.bill.micros - (fresh * 2 + cacheRead * 0.1 + cacheWrite * 2.5 + output * 10)),
      ).toBeLessThanOrEqual(1);
    });
  });

  it("loses the cache from the first character that changed", async () => {
    const simulator = await simulate(protocol);
    await startAgent(simulator, false, `a${text(6000)}`)();
    await startAgent(simulator, false, `b${text(6000)}`)();
    expect(simulator.bill.cacheRead).toBe(0);
  });

  it("refuses a wrong key and an unknown model, at no charge and without using a step", async () => {
    const simulator = await simulate(protocol, { key: "right" });
    simulator.script("Kept.");
    const headers = { authorization: "Bearer wrong", "x-goog-api-key": "wrong" };
    expect(await outcome(simulator, {}, { headers })).toMatch(/^40[01] .*(key|unauthorized)/);
    const other = await simulate(protocol, { models: [] });
    expect(await outcome(other)).toMatch(/^404 .*model/);
    expect(await outcome(simulator)).toContain("Kept.");
    expect(simulator.bill.calls).toBe(1);
  });

  it("refuses a prompt that overflows the window", async () => {
    const simulator = await simulate(protocol, { models: { small: { context_window: 2 } } });
    const strict = protocol === "ollama" ? { truncate: false } : {};
    expect(await outcome(simulator, strict)).toMatch(/^400 .*(too long|context|exceeds)/);
  });

  it("describes itself as a valid endpoint", async () => {
    const simulator = await simulate(protocol);
    const { endpoints } = configSchema.parse({ endpoints: { it: simulator.endpoint({ priority: 2 }) } });
    expect(endpoints?.it).toMatchObject({ protocol, priority: 2, local: protocol === "ollama" });
    expect(endpoints?.it?.models?.[simulator.model]?.capabilities).toContain("tools");
  });
});
