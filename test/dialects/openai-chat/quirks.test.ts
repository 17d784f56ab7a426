import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { JsonObject, Quirks } from "../../../src/chat/index.ts";
import { openaiChatBack as back, openaiChatFront as front } from "../../../src/dialects/openai-chat/index.ts";
import { calling, foreign, send, target } from "../harness.ts";

const user = { role: "user", content: "hi" };
const own = (fields: JsonObject, quirks: Quirks) =>
  send(back, front.decode({ messages: [user], ...fields }), target(quirks), 9);

describe("a vendor's quirks", () => {
  it("keep OpenAI's own fields for OpenAI", () => {
    const fields = { messages: [{ role: "developer", content: "x" }], store: false, max_completion_tokens: 99 };
    expect(own(fields, { openaiFields: true }).body).toEqual({ ...fields, model: "m", max_completion_tokens: 9 });
    expect(own(fields, {}).body).toEqual({ model: "m", messages: [{ role: "system", content: "x" }], max_tokens: 9 });
  });

  it("strip unknown fields where they would be refused", () => {
    const messages = [{ ...user, novel: 1 }];
    const { body, dropped } = own({ messages, novel: 1, top_k: 5 }, { rejectsUnknownFields: true });
    expect(body).toEqual({ model: "m", messages: [user], max_tokens: 9 });
    expect(dropped).toEqual(["novel", "top_k"]);
  });

  it("drop sampling and forced tools, and refuse a prefill", () => {
    const fields = { temperature: 1, tools: [{ function: { name: "ls" } }], tool_choice: "required" };
    const { body, dropped } = own(fields, { rejectsSampling: true, rejectsForcedTools: true });
    expect(dropped).toEqual(["temperature", "tool_choice"]);
    for (const name of dropped) expect(body).not.toHaveProperty(name);
    expect(back.refuses?.(foreign({ messages: [calling()] }), target({ rejectsPrefill: true }))).toBeDefined();
  });

  it("send a cache key, the client's if it has one", () => {
    expect(own({}, { promptCacheKey: true }).body.prompt_cache_key).toBe("conversation");
    expect(own({ prompt_cache_key: "mine" }, { promptCacheKey: true }).body.prompt_cache_key).toBe("mine");
  });

  it.each([
    [undefined, "xhigh", { reasoning_effort: "high" }],
    ["reasoning_object", "low", { reasoning: { enabled: true, effort: "low" } }],
    ["reasoning_object", "none", { reasoning: { enabled: false } }],
    ["thinking_type", "none", { thinking: { type: "disabled" } }],
    ["none_or_high", "low", { reasoning_effort: "high" }],
  ] as const)("ask for reasoning by %s at %s", (reasoningSwitch, effort, fields) => {
    const { body } = send(back, foreign({ reasoning: { effort } }), target({ reasoningSwitch }, "reasoning"));
    expect(body).toEqual({ model: "m", messages: [user], ...fields });
  });

  it("replace the client's switch with the vendor's", () => {
    const request = front.decode({ messages: [user], reasoning_effort: "low" });
    const { body } = send(back, request, target({ reasoningSwitch: "thinking_type" }, "reasoning"));
    expect(body).toEqual({ model: "m", messages: [user], thinking: { type: "enabled" } });
  });

  it("send reasoning back in the vendor's field, even empty on a tool turn", () => {
    const tool_calls = [{ id: "a", function: { name: "ls", arguments: "{}" } }];
    const messages = [{ role: "assistant", tool_calls }, user, { role: "assistant", content: "x", reasoning: "Hm." }];
    const { body } = own({ messages }, { replayReasoning: "reasoning_content" });
    expect(body.messages).toMatchObject([{ reasoning_content: "" }, user, { reasoning_content: "Hm." }]);
  });
});

describe("cache marks", () => {
  const marked = (ttl?: string) => ({
    role: "user",
    content: [{ type: "text", text: "x", cache_control: { type: "ephemeral", ttl } }],
  });
  const reply = { role: "assistant", content: "ok" };
  const places = (messages: JsonObject[]): number[] =>
    own({ messages }, { cacheMarks: true }).body.messages.flatMap((message: unknown, index: number) =>
      JSON.stringify(message).includes("cache_control") ? [index] : [],
    );

  it("go on the system prompt, the last request's end and this one's", () => {
    expect(places([{ role: "system", content: "s" }, user, reply, user, reply, user])).toEqual([0, 3, 5]);
  });

  it("are left to a client that marks the end, whose long cache is noticed", () => {
    expect(places([user, reply, marked()])).toEqual([2]);
    expect(own({ messages: [marked("1h")] }, { cacheMarks: true }).longCache).toBe(true);
  });

  it("reach the end where there is room, and never exceed four", () => {
    const histories = fc.array(fc.constantFrom<JsonObject>(user, reply, marked()), { minLength: 1, maxLength: 9 });
    const property = fc.property(histories, (messages) => {
      const theirs = messages.filter(({ content }) => Array.isArray(content)).length;
      expect(places(messages).length).toBeLessThanOrEqual(Math.max(4, theirs));
      if (theirs < 4) expect(places(messages)).toContain(messages.length - 1);
    });
    fc.assert(property);
  });
});
