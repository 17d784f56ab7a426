import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Dialect, type Message, type Part, textMessage, textPart } from "../../src/chat/index.ts";
import { fold } from "../../src/context/fold/index.ts";
import { type MaskStepOptions, mask, nextMaskStep } from "../../src/context/mask/index.ts";
import "../support/seed.ts";
import { unfold } from "../support/unfold.ts";
import { code, exchange, read, resultTexts } from "./fold-fixtures.ts";

const rates = { input: 1, cacheRead: 0.1, cacheWrite: 1.25 };
const reads = (count: number) => Array.from({ length: count }, (_, at) => read(code(80, `v${at}_`).join("\n"))).flat();
const step = (messages: Message[], options: Partial<MaskStepOptions> = {}) =>
  nextMaskStep({ messages, maskedUpTo: 0, rates, cacheCold: false, force: false, ...options });
const thinking = (signature: string, dialect: Dialect = "anthropic"): Part => ({
  type: "reasoning",
  text: "",
  seal: { dialect, data: { signature } },
});

describe("mask", () => {
  it("says what it removed and how to get it again, and keeps the call's id and error flag", () => {
    const image = { type: "image", source: { url: "https://example.com/a.png" } } as const;
    const messages = exchange("look", {}, "", { content: [textPart("a\nb"), image], isError: true });
    const note = "[deltaproxy: old result removed (2 lines, 1 image); repeat the call to see it]";
    const masked = mask(messages, 2);
    expect(masked.messages[1]?.parts).toEqual([{ ...messages[1]?.parts[0], content: [textPart(note)] }]);
    expect(masked.savedTokens).toBeGreaterThan(1000);
  });

  it("leaves calls, user text, short results and later results as they are", () => {
    const messages = [textMessage("user", code(80).join("\n")), ...read("3 tests passed"), ...reads(2)];
    const changed = mask(messages, 5).messages.map((message, at) => message !== messages[at]);
    expect(changed).toEqual([false, false, false, false, true, false, false]);
  });

  it("hands on the same objects from turn to turn", () => {
    const messages = reads(3);
    expect(mask(messages, 4).messages[1]).toBe(mask(messages.slice(0, 4), 2).messages[1]);
  });

  it("brings back text whose fold pointed at a masked result", () => {
    const text = code(80).join("\n");
    const masked = mask([...read(text), ...read(text, "b.ts"), ...read(text, "c.ts")], 2).messages;
    const folded = fold(masked, { from: 0 }).messages;
    expect(resultTexts(folded)[1]).toBe(text);
    expect(resultTexts(unfold(folded))[2]).toBe(text);
  });

  it("keeps other services' sealed reasoning, and leaves no message empty", () => {
    const reply = (dialect: Dialect): Message => ({ role: "assistant", parts: [thinking("s", dialect)] });
    const messages = [...reads(1), reply("openai-responses"), reply("anthropic")];
    const masked = mask(messages, 2).messages;
    expect(masked[2]).toBe(messages[2]);
    expect(masked[3]?.parts).toMatchObject([{ type: "text" }]);
  });

  it("never sends Claude a thinking block that was signed over another history, and breaks no other prefix", () => {
    const historyOf = (messages: readonly Message[]) =>
      JSON.stringify([messages.length, resultTexts(messages).map(({ length }) => length)]);
    const turns = fc.array(fc.record({ calls: fc.nat(5), force: fc.boolean() }), { minLength: 15, maxLength: 30 });
    const accepted = fc.property(turns, (script) => {
      const messages = [textMessage("user", "Go")];
      let upTo = 0;
      let previous: readonly Message[] = [];
      for (const { calls, force } of script) {
        const next = step(messages, { maskedUpTo: upTo, force });
        upTo = next ?? upTo;
        const sent = mask(messages, upTo).messages;
        if (next === undefined) expect(previous.every((message, at) => message === sent[at])).toBe(true);
        const signed = sent.flatMap(({ parts: [first] }, at) => (first?.type === "reasoning" ? [{ first, at }] : []));
        for (const { first, at } of signed) expect(first.seal?.data.signature).toBe(historyOf(sent.slice(0, at)));
        const replies = sent.filter(({ role }) => role === "assistant");
        expect(replies.map(({ parts }) => Number(parts[0]?.type === "reasoning")).join("")).toMatch(/^0*1*$/);
        previous = sent;
        const round = reads(calls);
        const partsOf = (role: string) => round.flatMap((message) => (message.role === role ? message.parts : []));
        messages.push({
          role: "assistant",
          parts: [thinking(historyOf(sent)), textPart("On it"), ...partsOf("assistant")],
        });
        messages.push({ role: "user", parts: [...partsOf("user"), textPart("Go on")] });
      }
    });
    fc.assert(accepted, { numRuns: 25 });
  });
});

describe("a mask step", () => {
  it("keeps the last ten calls, even when forced", () => {
    expect(step(reads(10), { force: true })).toBeUndefined();
    expect(step(reads(11), { force: true })).toBe(2);
    expect(step(reads(11), { force: true, maskedUpTo: 2 })).toBeUndefined();
  });

  it("waits until the reads saved repay the rewrite, unless the cache is cold", () => {
    expect(step(reads(15))).toBeUndefined();
    expect(step(reads(15), { cacheCold: true })).toBe(10);
    expect(step(reads(20))).toBe(20);
  });

  it("waits longer where cache reads are cheaper", () => {
    expect(step(reads(20), { rates: { ...rates, cacheRead: 0.025 } })).toBeUndefined();
  });

  it.each([
    ["a cache discount", rates],
    ["no discount", { input: 1, cacheRead: 1, cacheWrite: 1 }],
    ["a free model", { input: 0, cacheRead: 0, cacheWrite: 0 }],
  ])("comes in rare batches with %s", (_, prices) => {
    const messages = reads(60);
    const steps = [0];
    for (let end = 2; end <= messages.length; end += 2) {
      const next = step(messages.slice(0, end), { maskedUpTo: steps.at(-1), rates: prices });
      if (next !== undefined) steps.push(next);
    }
    expect(steps.length).toBeGreaterThan(3);
    expect(steps.length).toBeLessThanOrEqual(11);
  });
});
