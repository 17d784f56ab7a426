import { describe, expect, test, vi } from "vitest";
import { FRONTS } from "../support/fronts.ts";
import { simulate, startProxy } from "../support/proxy.ts";
import { PROTOCOLS } from "../support/simulator/index.ts";

const PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
const CALLS = [
  { name: "read", arguments: { path: "src/€.ts" } },
  { name: "read", arguments: { path: "b.ts" } },
];

const pairs = Object.keys(FRONTS).flatMap((front) => PROTOCOLS.map((back) => ({ front, back })));

describe.each(pairs)("$front on $back", ({ front, back }) => {
  async function start(stream) {
    const upstream = await simulate(back);
    const proxy = await startProxy({ endpoints: { only: upstream.endpoint() }, routing: { retries: 0 } });
    return { upstream, chat: FRONTS[front](proxy, stream) };
  }

  describe.each([false, true])("stream: %s", (stream) => {
    test("text, with usage and the reason it stopped", async () => {
      const { upstream, chat } = await start(stream);
      upstream.script("Zażółć 😀 gęślą", { text: "Cut sho", stop: "length" });
      const reply = await chat.say("Hello");
      const { fresh, cacheRead, cacheWrite, output } = upstream.last.usage;
      expect(reply).toEqual({
        text: "Zażółć 😀 gęślą",
        reasoning: "",
        calls: [],
        truncated: false,
        tokens: [fresh + cacheRead + cacheWrite, output],
      });
      expect(upstream.last.prompt.system).toBe("Be brief.");
      expect(await chat.say("More")).toMatchObject({ text: "Cut sho", truncated: true });
    });

    test("a tool loop with parallel calls and reasoning", async () => {
      const { upstream, chat } = await start(stream);
      upstream.script(
        { reasoning: "I need both files.", text: "Reading.", toolCalls: CALLS },
        { reasoning: "One more.", toolCalls: CALLS.slice(1) },
        "Done.",
      );
      const options = { tools: true, think: true };
      expect(await chat.say("Compare them", options)).toMatchObject({
        reasoning: "I need both files.",
        text: "Reading.",
        calls: CALLS,
      });
      expect(await chat.answer(["first", "second"], options)).toMatchObject({
        reasoning: "One more.",
        calls: CALLS.slice(1),
      });
      expect(await chat.answer(["third"], options)).toMatchObject({ text: "Done.", calls: [] });
      const { prompt } = upstream.last;
      expect(prompt.toolCalls).toMatchObject([...CALLS, CALLS[1]]);
      expect(prompt.toolResults.map(({ text }) => text)).toEqual(["first", "second", "third"]);
      expect(upstream.requests.map(({ status }) => status)).toEqual([200, 200, 200]);
      if (back === "anthropic") expect(prompt.messages[1].reasoning).toBe("I need both files.");
    });

    test("an image", async () => {
      const { upstream, chat } = await start(stream);
      await chat.say("What is this?", { image: PNG });
      expect(upstream.last.prompt.images).toMatchObject([{ data: PNG }]);
    });

    test("an error, before the reply and inside it", async () => {
      const { upstream, chat } = await start(stream);
      upstream.script(
        { status: 500, message: "The GPU fell over" },
        { fault: "error", after: 2, delayMs: 10, message: "It fell again" },
      );
      await expect(chat.say("Hello")).rejects.toThrow(/The GPU fell over/);
      await expect(chat.say("Hello")).rejects.toThrow(/It fell again/);
    });
  });

  test("a cancel stops the upstream", async () => {
    const { upstream, chat } = await start(true);
    upstream.script({ fault: "stall" });
    const said = chat.say("Hello");
    await vi.waitFor(() => expect(upstream.last.chunksSent).toBeGreaterThan(0), 10_000);
    chat.cancel();
    await expect(said).rejects.toThrow();
    await upstream.last.closed;
    expect(upstream.last.aborted).toBe(true);
  });
});
