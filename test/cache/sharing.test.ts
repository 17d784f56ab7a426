import { expect, it, vi } from "vitest";
import { SharedCall } from "../../src/pipeline/cache/shared-call.ts";
import { deferred } from "../support/deferred.ts";
import { bearer } from "../support/proxy.ts";
import { COLD, cachingProxy, QUESTION, served } from "./fixtures.ts";

const REQUEST = { ...COLD, model: "auto", max_tokens: 500, messages: [{ role: "user" as const, content: QUESTION }] };

/** A stream that has begun, and whose upstream waits after its first chunk. */
async function begin(step = {}) {
  const { proxy, model } = await cachingProxy();
  const gate = deferred();
  model.script({ chunks: ["one ", "two ", "three"], gate: gate.promise, gateAfter: 1, ...step });
  const first = proxy.openai.chat.completions.stream(REQUEST);
  await first.emitted("content");
  return { proxy, model, gate, first };
}

const live = (proxy, count) =>
  vi.waitFor(async () => {
    const { requests } = (await proxy.admin("GET", "/admin/requests")).json;
    expect(requests.filter(({ outcome }) => outcome === "live")).toHaveLength(count);
  });

async function leave(stream) {
  stream.abort();
  await stream.done().catch(() => undefined);
}

it("makes one call for identical requests, each of which has its own headers", async () => {
  const { proxy, model } = await cachingProxy();
  model.script({ text: "shared", delayMs: 200 });
  const replies = await Promise.all(Array.from({ length: 12 }, () => proxy.ask(QUESTION, COLD)));

  expect(model.requests).toHaveLength(1);
  expect((await Promise.all(replies.map(served))).sort()).toEqual([...Array(11).fill("exact: shared"), "miss: shared"]);
  expect(new Set(replies.map(({ headers }) => headers.get("x-request-id"))).size).toBe(12);
  expect(replies.filter(({ json }) => json._proxy.cost_usd > 0)).toHaveLength(1);
});

it("gives those who join late the whole reply, in their own dialect and form", async () => {
  const { proxy, model, gate, first } = await begin();
  const whole = proxy.ask(QUESTION, REQUEST, bearer(proxy.key));
  const late = proxy.anthropic.messages.stream(REQUEST);
  await late.emitted("text");
  await live(proxy, 3);
  gate.resolve();

  const texts = await Promise.all([first.finalContent(), late.finalText(), served(whole)]);
  expect(texts).toEqual(["one two three", "one two three", "exact: one two three"]);
  expect(model.requests).toHaveLength(1);
});

it("goes on when the first caller leaves, and counts no saving for the one who stays", async () => {
  const { proxy, model, gate, first } = await begin();
  const second = proxy.anthropic.messages.stream(REQUEST);
  await second.emitted("text");
  await leave(first);
  await live(proxy, 1);
  gate.resolve();

  expect(await second.finalText()).toBe("one two three");
  expect((await proxy.admin("GET", "/admin/cache")).json.saved_usd).toBe(0);
  expect(await served(proxy.ask(QUESTION, REQUEST, bearer(proxy.key)))).toBe("exact: one two three");
  expect(model.requests).toHaveLength(1);
});

it("stops when all have left, and holds no money", async () => {
  const { proxy, model, first } = await begin();
  const second = proxy.anthropic.messages.stream(REQUEST);
  await second.emitted("text");
  await leave(first);
  await leave(second);
  await live(proxy, 0);

  await vi.waitFor(() => expect(model.active).toBe(0));
  expect((await proxy.admin("GET", "/v1/budget")).json.daily.held_usd).toBe(0);
  expect(await served(proxy.ask(QUESTION, REQUEST, bearer(proxy.key)))).toMatch(/^miss: answer/);
});

it("tells every caller when the call breaks off", async () => {
  const { proxy, gate, first } = await begin({ fault: "cut", after: 2 });
  const second = proxy.anthropic.messages.stream(REQUEST);
  await second.emitted("text");
  gate.resolve();
  const outcomes = await Promise.allSettled([first.done(), second.done()]);
  expect(outcomes.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
});

it("waits for a lone caller that is behind, but not once another has joined", async () => {
  const stalled = { open() {}, relay: () => new Promise<void>(() => {}), finish() {} };
  const job = () => ({ signal: new AbortController().signal });
  const call = new SharedCall({ job: job(), callModels: () => new Promise(() => {}), onClosed() {} });
  const relay = () => call.relay([{ events: [{ type: "text", text: "more" }] }], job().signal);
  void call.join(job(), stalled);
  const waiting = relay();
  expect(waiting).toBeInstanceOf(Promise);

  void call.join(job(), stalled);
  await waiting;
  expect(relay()).toBeUndefined();
});
