import fc from "fast-check";
import { expect, test } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";

const REQUESTS = 2000;
const CLIENTS = 16;
const EARLY = [
  { status: 500 },
  { status: 503 },
  { status: 429, retryAfter: 0 },
  { fault: "hang" },
  { fault: "reset" },
  { fault: "error-in-200" },
  { fault: "cut", after: 0 },
];
const LATE = ["cut", "end", "error"].map((fault) => ({ fault, after: 2, delayMs: 3 }));
const step = fc.oneof(
  { weight: 6, arbitrary: fc.constant({}) },
  { weight: 3, arbitrary: fc.constantFrom(...EARLY, ...LATE) },
);
const plans = fc.sample(fc.record({ stream: fc.boolean(), a: step, b: step, c: step }), REQUESTS);

/** Each word of a reply names its endpoint and its request, so that a splice would show. */
const wordsOf = (name, index) => [1, 2, 3, 4].map((word) => `${name}.${index}.${word} `);

async function upstream(name, protocol) {
  const respond = (prompt) => {
    const index = Number(prompt.messages[0].text);
    return { chunks: wordsOf(name, index), ...plans[index][name] };
  };
  return simulate(protocol, { record: false, respond });
}

async function ask(proxy, index) {
  const request = { model: "auto", max_tokens: 100, messages: [{ role: "user", content: String(index) }] };
  let text = "";
  try {
    if (!plans[index].stream) text = (await proxy.openai.chat.completions.create(request)).choices[0].message.content;
    else {
      const stream = await proxy.openai.chat.completions.create({ ...request, stream: true });
      for await (const chunk of stream) text += chunk.choices[0]?.delta.content ?? "";
    }
    return { index, text, failed: false };
  } catch {
    return { index, text, failed: true };
  }
}

test(`in ${REQUESTS} requests to faulty endpoints, none fails before its first content, none is spliced, and every hold is settled`, {
  timeout: 180_000,
}, async () => {
  const [a, b, c] = await Promise.all([
    upstream("a", "ollama"),
    upstream("b", "openai-chat"),
    upstream("c", "anthropic"),
  ]);
  const [refusing, healthy] = await Promise.all([simulate("openai-chat"), upstream("healthy", "openai-chat")]);
  const hasty = { timeouts: { first_content: 0.2, idle: 0.2 }, concurrency: CLIENTS };
  const proxy = await startProxy({
    budget: { daily_usd: 1000, monthly_usd: 1000 },
    endpoints: {
      refusing: refusing.endpoint({ priority: 1 }),
      a: a.endpoint({ ...hasty, priority: 2 }),
      b: b.endpoint({ ...hasty, priority: 3 }),
      c: c.endpoint({ ...hasty, priority: 4 }),
      healthy: healthy.endpoint({ priority: 5 }),
    },
  });
  await refusing.stop();

  const results = [];
  let next = 0;
  const reset = (name) => proxy.admin("POST", `/admin/endpoints/${name}/reset`);
  const client = async () => {
    for (let index = next++; index < REQUESTS; index = next++) {
      // Breakers and cooldowns would soon keep the faulty endpoints out of the run.
      if (index % 50 === 0) await Promise.all(["refusing", "a", "b", "c"].map(reset));
      results.push(await ask(proxy, index));
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));

  const whole = ({ index, text }) => wordsOf(text.split(".")[0], index).join("");
  expect(results.filter(({ failed, text }) => failed && text === "")).toEqual([]);
  expect(
    results.filter((result) =>
      result.failed ? !whole(result).startsWith(result.text) : whole(result) !== result.text,
    ),
  ).toEqual([]);
  expect(new Set(results.map(({ text }) => text.split(".")[0]))).toEqual(new Set(["a", "b", "c", "healthy"]));
  expect(results.some(({ failed }) => failed)).toBe(true);
  expect((await proxy.get("/v1/budget")).json.daily.held_usd).toBe(0);
  expect(proxy.running.endpoints().map(({ queue }) => queue.running)).toEqual([0, 0, 0, 0, 0]);
});
