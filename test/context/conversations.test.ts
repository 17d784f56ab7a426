import { describe, expect, it } from "vitest";
import { type Message, textMessage, textPart } from "../../src/chat/index.ts";
import { configSchema } from "../../src/config/index.ts";
import { requestDigest } from "../../src/context/index.ts";
import { assistant, faultyStore, file, RATES, Rig, user } from "./buffer-rig.ts";
import { code, read } from "./fold-fixtures.ts";

const MARKER = "lines unchanged";
const text = file(code(40));
const opening = [user("Fix the login.")];
const reread = [...opening, ...read(text), ...read(text)];
const thought: Message = {
  role: "assistant",
  parts: [{ type: "reasoning", text: "Hm.", seal: { dialect: "anthropic", data: { signature: "s" } } }],
};
const manyReads = (count: number) =>
  Array.from({ length: count }, (_, at) => read(file(code(60, `f${at}`)), `f${at}.ts`)).flat();

describe("recognising a conversation", () => {
  it("gives the turn that a request extends, also after a restart and under a new system prompt", async () => {
    const rig = new Rig();
    const first = await rig.send(opening, { turn: { model: "a/first" } });
    rig.restart();
    const next = await rig.recognise(reread, { request: { system: [textMessage("system", "Branch: main")] } });
    expect(first.conversation.previous).toBeUndefined();
    expect([next.id, next.previous?.model]).toEqual([first.conversation.id, "a/first"]);
  });

  it("gives a branch the turn that it forks from", async () => {
    const rig = new Rig();
    await rig.send(opening, { turn: { model: "a/first" } });
    await rig.send([...opening, assistant("Done."), user("More.")], { turn: { model: "a/second" } });
    const branch = await rig.recognise([...opening, assistant("Done."), user("Undo it.")]);
    expect(branch.previous?.model).toBe("a/first");
  });

  it("never joins the conversations of two keys, nor two that only share a session id", async () => {
    const rig = new Rig();
    await rig.send(opening, { session: "s" });
    expect((await rig.recognise(reread, { owner: "other", session: "s" })).previous).toBeUndefined();
    expect((await rig.recognise([user("Write a title.")], { session: "s" })).previous).toBeUndefined();
    expect((await rig.recognise(reread, { session: "resumed" })).previous).toBeDefined();
  });

  it("sees past cache marks, billing lines and dropped reasoning", () => {
    const hosted = (extra: object): Message => ({
      role: "assistant",
      parts: [{ type: "opaque", label: "search", essential: false, wire: { id: 1, ...extra } }],
    });
    const billed: Message = { role: "user", parts: [textPart("x-anthropic-billing-header: 1f"), textPart("Hi")] };
    expect(requestDigest([billed, thought, hosted({ cache_control: {} })])).toBe(
      requestDigest([user("Hi"), hosted({})]),
    );
    expect(requestDigest([user("x-anthropic-billing-header: 2e\nHi")])).toBe(requestDigest([user("Hi")]));
    expect(requestDigest([user("Hi")])).not.toBe(requestDigest([assistant("Hi")]));
    expect(requestDigest([user("ab"), user("c")])).not.toBe(requestDigest([user("a"), user("bc")]));
  });

  it("stores nothing for a dry run, and writes once for a plain request", async () => {
    const faults = { down: false, writes: 0 };
    const rig = new Rig({}, faultyStore(faults));
    await rig.push({ "a.ts": text });
    faults.writes = 0;
    expect((await rig.send(reread, { inject: "full", dryRun: true })).prompt).toContain("<project_context");
    expect(faults.writes).toBe(0);
    await rig.send([user("One")]);
    faults.writes = 0;
    await rig.send([user("Two")]);
    expect(faults.writes).toBe(1);
  });

  it("carries a running conversation through a fault of the store", async () => {
    const faults = { down: false, writes: 0 };
    const rig = new Rig({}, faultyStore(faults));
    await rig.push({ "a.ts": text });
    const first = await rig.send(opening, { inject: "full" });
    faults.down = true;
    const second = await rig.send(reread);
    expect(second.prompt.startsWith(first.prompt)).toBe(true);
    expect(second.newest).toContain(MARKER);
    rig.restart();
    expect((await rig.send(reread, { inject: "full" })).notes.join()).toContain("injection failed");
  });
});

describe("a conversation's rules", () => {
  it("outlast a change of configuration, which a new conversation follows", async () => {
    const rig = new Rig();
    await rig.send(opening);
    rig.buffer.reconfigure(configSchema.parse({ context: { fold: false } }));
    expect((await rig.send(reread)).newest).toContain(MARKER);
    rig.restart({ fold: false });
    expect((await rig.send(reread)).newest).toContain(MARKER);
    expect((await rig.send([user("Other."), ...reread.slice(1)])).prompt).not.toContain(MARKER);
  });

  it("keep X-Fold: false from the first request on", async () => {
    const rig = new Rig();
    await rig.send(opening, { fold: false });
    rig.restart();
    expect((await rig.send(reread)).prompt).not.toContain(MARKER);
  });

  it("let a later X-Fold: false stop new folds, and leave the old ones", async () => {
    const rig = new Rig();
    const first = await rig.send(reread);
    const second = await rig.send([...reread, ...read(text, "b.ts")], { fold: false });
    expect(second.prompt.startsWith(first.prompt)).toBe(true);
    expect(second.newest).toBe(text);
  });

  it("start afresh when the first request comes again under other headers", async () => {
    const rig = new Rig();
    expect((await rig.send(reread, { fold: false })).prompt).not.toContain(MARKER);
    expect((await rig.send(reread)).prompt).toContain(MARKER);
  });

  it("leave signed history that arrives mid-way as it is, and shape what follows", async () => {
    const rig = new Rig({ mask: true });
    await rig.push({ "a.ts": "one\n" });
    await rig.send(opening, { inject: "full" });
    const history = [...reread, ...manyReads(15), thought, assistant("Done."), user("Go on.")];
    const first = await rig.send(history, { inject: "full" });
    expect(first.request.messages.slice(0, -1)).toEqual(history.slice(0, -1));
    expect(first.request.system).toEqual([textMessage("system", "Be brief.")]);
    expect(first.newest).toContain("<project_context");
    rig.restart();
    const second = await rig.send([...history, ...read(text)]);
    expect(second.prompt.startsWith(first.prompt)).toBe(true);
    expect(second.newest).toContain(MARKER);
  });
});

describe("masking", () => {
  const long = [...opening, ...manyReads(20)];

  it("is the last resort for size, and then stays as sent", async () => {
    const rig = new Rig();
    const conversation = await rig.recognise(long);
    const shaped = await conversation.shape({ likelyModel: () => ({ contextWindow: 8000, rates: RATES }) });
    const masked = await conversation.maskToFit();
    expect(shaped.savedTokens.mask).toBe(0);
    expect(masked?.savedTokens.mask).toBeGreaterThan(5000);
    expect(await conversation.maskToFit()).toBeUndefined();
    rig.restart();
    const next = await rig.send([...long, ...manyReads(1)]);
    expect(next.request.messages.slice(0, long.length)).toEqual(masked?.request.messages);
  });

  it("takes its step when the cache has gone cold", async () => {
    const rig = new Rig({ mask: true });
    await rig.send(long.slice(0, 21), { turn: { at: Date.now() - 600_000 } });
    expect((await rig.send(long)).notes.join()).toContain("masked old tool results");
  });
});
