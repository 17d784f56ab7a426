import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ProxyError } from "../../src/chat/index.ts";
import { ElementMemory } from "../../src/server/body/memory.ts";
import { parseBody } from "../../src/server/body/parse.ts";
import { simulate, startProxy } from "../support/proxy.ts";
import { rawRequest } from "../support/raw-http.ts";

// A small body is parsed whole.
const PADDING = " ".repeat(3000);
const parse = (text, memory = new ElementMemory(), owner = "a") =>
  parseBody(Buffer.from(text + PADDING), owner, memory);
const message = (content) => ({ role: "user", content });

describe("the body parser", () => {
  const element = fc.oneof(fc.constantFrom(message("a"), message('"\\'), message("€"), {}, 12, 123), fc.jsonValue());
  const body = fc.record({ messages: fc.array(element), tools: fc.jsonValue(), other: fc.jsonValue() });
  const text = fc
    .tuple(body, fc.constantFrom(0, 1, "\t"))
    .map(([value, indent]) => JSON.stringify(value, null, indent));

  test("gives what JSON.parse gives, whatever it remembers or has had to forget", () => {
    fc.assert(
      fc.property(fc.array(text, { maxLength: 12 }), fc.constantFrom(4000, 1e6), (texts, room) => {
        const memory = new ElementMemory(room);
        for (const each of [...texts, ...texts]) expect(parse(each, memory)).toEqual(JSON.parse(each));
      }),
    );
  });

  test("refuses exactly the damaged bodies that JSON.parse refuses", () => {
    const damage = fc.constantFrom("", '"', "\\", "{", "}", "[", "]", ",", ":", " ", "1", "\u0000");
    fc.assert(
      fc.property(text, fc.nat(), damage, (whole, place, inserted) => {
        const memory = new ElementMemory();
        parse(whole, memory);
        const characters = [...whole];
        characters[place % characters.length] = inserted;
        const damaged = characters.join("");
        let expected: unknown;
        try {
          expected = JSON.parse(damaged);
        } catch {
          return void expect(() => parse(damaged, memory)).toThrow(ProxyError);
        }
        expect(parse(damaged, memory)).toEqual(expected);
      }),
      { numRuns: 1500 },
    );
  });

  test("hands back the same objects for the history that an owner sent before, and only to that owner", () => {
    const memory = new ElementMemory();
    const history = (...texts) => JSON.stringify({ messages: texts.map(message) });
    const first = parse(history("a", "b"), memory);
    const branch = parse(history("a", "c", "b"), memory);
    expect(parse(history("a", "b", "d"), memory).messages[1]).toBe(first.messages[1]);
    expect(branch.messages[0]).toBe(first.messages[0]);
    expect(branch.messages[2]).not.toBe(first.messages[1]);
    expect(parse(history("a"), memory, "b").messages[0]).not.toBe(first.messages[0]);
  });

  test("keeps __proto__ an ordinary field", () => {
    expect(Object.keys(parse('{"__proto__":{"stream":true}}'))).toEqual(["__proto__"]);
  });
});

describe("a request's body", () => {
  const json = JSON.stringify({ messages: [message("zażółć")] });
  const nested = (depth) =>
    `{"messages":[${JSON.stringify(message("hi"))}],"x":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
  const start = async () => {
    const ollama = await simulate("ollama");
    return { ollama, proxy: await startProxy({ endpoints: { ollama: ollama.endpoint() } }) };
  };

  test.each([
    ["with a byte-order mark", Buffer.from(`\ufeff${json}`), {}],
    ["in UTF-16", Buffer.from(`\ufeff${json}\r\n`, "utf16le"), {}],
    ["gzipped", gzipSync(json), { "content-encoding": "gzip" }],
  ])("%s reads like a plain one", async (_, bytes, headers) => {
    const { ollama, proxy } = await start();
    expect((await proxy.post("/v1/chat/completions", bytes, headers)).status).toBe(200);
    expect(ollama.last.prompt.messages[0].text).toBe("zażółć");
  });

  test.each([
    ["empty", "", /is empty/],
    ["a list", "[]", /must be a JSON object/],
    ["cut short", '{"messages":[{"content":"my secret plan', /never ends at byte 24/],
    ["malformed", '{"messages":[{"content":my secret plan}]}', /malformed value at byte 13/],
    ["in Latin-1", Buffer.from('{"messages":[{"content":"café"}]}', "latin1"), /not UTF-8/],
    ["nested too deep", nested(201), /nested over 200 deep/],
    ["too many values", `{"x":[${"{},".repeat(300_000)}{}]}`, /over 500000 JSON values/],
  ])("that is %s gets a 400 that names the cause and quotes nothing", async (_, body, cause) => {
    const proxy = await startProxy();
    const { status, json } = await proxy.post("/v1/chat/completions", body);
    expect(status).toBe(400);
    expect(json.error.message).toMatch(cause);
    expect(json.error.message).not.toContain("secret");
  });

  test("may be nested 200 deep", async () => {
    const { proxy } = await start();
    expect((await proxy.post("/v1/chat/completions", nested(200))).status).toBe(200);
  });

  test("over 64 MB gets 413: declared, sent in chunks or compressed", async () => {
    const proxy = await startProxy();
    const post = (headers, body) =>
      rawRequest(proxy.url, { method: "POST", path: "/v1/chat/completions", headers, body });
    const huge = Buffer.alloc(64 * 2 ** 20 + 1, " ");
    expect((await post({ "content-length": huge.length }, "{")).status).toBe(413);
    expect((await post({ "transfer-encoding": "chunked" }, huge)).status).toBe(413);
    expect((await post({ "content-encoding": "gzip" }, gzipSync(huge, { level: 1 }))).status).toBe(413);
  });
});
