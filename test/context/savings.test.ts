import { describe, expect, it } from "vitest";
import { textMessage } from "../../src/chat/index.ts";
import { assistant, file, Rig, type Sending, user } from "./buffer-rig.ts";
import { code, read } from "./fold-fixtures.ts";

const text = file(code(200));
const reread = [user("Look."), ...read(text), ...read(text)];
const more = [assistant("Done."), user("Thanks.")];

describe("net savings", () => {
  it("value a new fold at the write price, and one in the cached prefix at the read price", async () => {
    const rig = new Rig();
    const first = await rig.send(reread, { usage: { cacheWrite: 3000 } });
    const second = await rig.send([...reread, ...more], { usage: { cacheRead: 3000, cacheWrite: 10 } });
    const tokens = first.savedTokens.fold;
    expect(first.savings?.fold).toEqual({ tokens, micros: Math.round(tokens * 1.25) });
    expect(second.savings?.fold).toEqual({ tokens, micros: Math.round(tokens * 0.1) });
    const usd = (Math.round(tokens * 1.25) + Math.round(tokens * 0.1)) / 1e6;
    expect(rig.buffer.stats()).toMatchObject({
      conversations: 1,
      requests: 2,
      saved: { total: { tokens: 2 * tokens, usd } },
    });
  });

  it("count injected tokens as a cost, and a shared baseline at the read price", async () => {
    const rig = new Rig({ inject: "full" });
    await rig.push({ "a.ts": text });
    const first = await rig.send([user("One")], { usage: { cacheWrite: 3000 } });
    const second = await rig.send([user("Two")], { usage: { cacheRead: 3000 } });
    const tokens = first.savedTokens.inject;
    expect(tokens).toBeLessThan(-2000);
    expect(first.savings?.inject.micros).toBe(Math.round(tokens * 1.25));
    expect(second.savings?.inject.micros).toBe(Math.round(tokens * 0.1));
  });

  it("charge a mask step for the cache that it rewrites, and do not call that a break", async () => {
    const rig = new Rig({ mask: true });
    const reads = Array.from({ length: 40 }, (_, at) => read(file(code(60, `f${at}`)), `f${at}.ts`));
    const history = [user("Look."), ...reads.flat()];
    await rig.send(history.slice(0, 21), { usage: { cacheWrite: 30_000 } });
    const step = await rig.send(history, { usage: { cacheWrite: 9000 } });
    const { tokens = 0, micros } = step.savings?.mask ?? {};
    expect(tokens).toBeGreaterThan(0);
    expect(micros).toBe(Math.round(tokens * 0.1 - (30_000 - tokens) * 1.15));
    expect(rig.buffer.stats().cache_breaks.count).toBe(0);
  });
});

describe("a provider's cache that broke", () => {
  async function breaksAfter(next: Sending, history = [...reread, ...more]) {
    const rig = new Rig();
    await rig.send(reread.slice(0, 1), { usage: { cacheWrite: 2000 } });
    await rig.send(reread, { usage: { cacheRead: 2000, cacheWrite: 3000 } });
    await rig.send(history, { usage: { cacheWrite: 5100 }, ...next });
    return rig.buffer.stats().cache_breaks.recent.map(({ changed }) => changed);
  }

  it.each<[string, Sending["request"]]>([
    ["system", { system: [textMessage("system", "It is 10:31.")] }],
    ["tools", { tools: [{ type: "function", name: "new", schema: {} }] }],
    ["settings", { reasoning: { effort: "high" } }],
    ["nothing", {}],
  ])("is reported with what changed: %s", async (changed, request) => {
    expect(await breaksAfter({ request })).toEqual([changed]);
  });

  it("is laid at the messages when the client rewrote them", async () => {
    expect(await breaksAfter({}, [user("Look."), ...read("[stub]"), ...reread.slice(3), ...more])).toEqual([
      "messages",
    ]);
  });

  it("is no surprise after a pause or on another model, and none when it was read", async () => {
    expect(await breaksAfter({ turn: { at: Date.now() + 600_000 } })).toEqual([]);
    expect(await breaksAfter({ turn: { model: "b/other" } })).toEqual([]);
    expect(await breaksAfter({ usage: { cacheRead: 4900, input: 200 } })).toEqual([]);
  });
});
