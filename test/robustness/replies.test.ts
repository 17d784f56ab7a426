import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";
import { PROTOCOLS, type Simulator } from "../support/simulator/index.ts";
import { damagedBody, damagedStream, runs } from "./damage.ts";
import { CHATS } from "./samples.ts";
import { expectSettled, ROOMY, sendSoundly, type TestProxy } from "./sound.ts";

const REPLY = { reasoning: "Look.", text: "Reading it.", toolCalls: [{ name: "read", arguments: { path: "a.ts" } }] };
const ERROR = { type: "error", error: { type: "api_error", code: 500, status: "INTERNAL", message: "It broke." } };
const FRONTS = ["/v1/chat/completions", "/v1/messages", "/v1/responses", "/api/chat"] as const;

/** The bytes with which the upstream answers the call that it last had. */
async function repeatLast(upstream: Simulator): Promise<string> {
  const { path, query, headers, body } = upstream.last;
  const { "content-length": _, ...kept } = headers;
  const request = { method: "POST", headers: kept, body: JSON.stringify(body) };
  return (await fetch(`${upstream.url}${path}?${query}`, request)).text();
}

/** A conversation of its own, so that the usage in one damaged reply does not decide the route of the next. */
function newConversation(path: (typeof FRONTS)[number], stream: boolean): object {
  const list = path === "/v1/responses" ? "input" : "messages";
  return { ...CHATS[path], stream, [list]: [...CHATS[path][list], { role: "user", content: randomUUID() }] };
}

/** Faults would soon open the breaker, after which nothing reaches the codec. */
async function sendPastBreaker(proxy: TestProxy, path: string, body: object): Promise<void> {
  await proxy.admin("POST", "/admin/endpoints/up/reset");
  await sendSoundly(proxy, path, body);
}

test.each(PROTOCOLS)("a damaged reply from %s reaches every dialect as a reply or an error", async (protocol) => {
  const upstream = await simulate(protocol, { lenient: true, record: false, respond: () => REPLY });
  const proxy = await startProxy({ ...ROOMY, endpoints: { up: upstream.endpoint() } });
  const ask = (stream: boolean) => ({ messages: [{ role: "user", content: "Read a.ts" }], stream });
  for (const stream of [true, false]) {
    upstream.respond = () => REPLY;
    const { tools, reasoning_effort } = CHATS[FRONTS[0]];
    expect(await sendSoundly(proxy, FRONTS[0], { ...ask(stream), tools, reasoning_effort })).toBe(200);
    const good = await repeatLast(upstream);
    const step = fc.oneof(
      { weight: 6, arbitrary: fc.record({ raw: stream ? damagedStream(good) : damagedBody(JSON.parse(good)) }) },
      fc.record({ raw: damagedBody(ERROR), status: fc.constantFrom(200, 204, 400, 413, 500) }),
    );
    await fc.assert(
      fc.asyncProperty(step, fc.noBias(fc.constantFrom(...FRONTS)), async (damaged, path) => {
        const before = upstream.last;
        upstream.respond = () => damaged;
        await sendPastBreaker(proxy, path, newConversation(path, stream));
        expect(upstream.last === before).toBe(false);
      }),
      runs(25),
    );
  }
  await expectSettled(proxy);
});
