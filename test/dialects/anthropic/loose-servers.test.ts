import { expect, test } from "vitest";
import { foldEvents } from "../../../src/chat/index.ts";
import { anthropicBack as back } from "../../../src/dialects/anthropic/index.ts";
import { sse } from "../../../src/dialects/shared/frames.ts";
import { failure, readStream } from "../harness.ts";

test("a keep-alive without data does not break the stream", () => {
  const text = sse({ type: "content_block_delta", delta: { type: "text_delta", text: "Hi" } });
  const events = readStream(back, `event: ping\ndata:\n\n${text}${sse({ type: "message_stop" })}`);
  expect(foldEvents(events)).toMatchObject({ parts: [{ text: "Hi" }], stop: "end" });
});

test("calls without ids get ids that differ", () => {
  const call = { type: "tool_use", name: "ls", input: {} };
  const ids = back.decode({ content: [call, call] }).flatMap((event) => (event.type === "tool_call" ? [event.id] : []));
  expect(new Set(ids.filter(Boolean)).size).toBe(2);
});

test("a call without a name is the model's failure", () => {
  expect(failure(() => back.decode({ content: [{ type: "tool_use", id: "a" }] })).kind).toBe("bad_output");
});

test("tokens are counted in whole numbers", () => {
  const { usage } = foldEvents(back.decode({ content: [], usage: { input_tokens: 10.4, output_tokens: 2.6 } }));
  expect(usage).toMatchObject({ input: 10, output: 3 });
});
