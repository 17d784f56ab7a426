import fc from "fast-check";
import { expect, it } from "vitest";
import { type Message, textMessage } from "../../src/chat/index.ts";
import { fold } from "../../src/context/fold/index.ts";
import "../support/seed.ts";
import { unfold } from "../support/unfold.ts";
import { code, exchange, FORMATS, read } from "./fold-fixtures.ts";

// Few distinct lines, so that runs often look alike.
const AWKWARD = ["", "}", "  }", "}\r", "404: gone,", "1\ta", "2\ta", 'say("\\n é 😀")'];
const line = fc.oneof({ arbitrary: fc.constantFrom(...code(5)), weight: 4 }, fc.constantFrom(...AWKWARD));
const action = fc.record({
  kind: fc.constantFrom("read", "read", "read", "write", "paste", "say"),
  change: fc.record({ at: fc.nat(40), removed: fc.nat(2), added: fc.array(line, { maxLength: 2 }) }),
  skip: fc.nat(12),
  format: fc.constantFrom<(lines: string[], first: number) => string>(...Object.values(FORMATS)),
});

/** A file that keeps changing, seen in every way. */
const conversation = fc
  .tuple(fc.array(line, { minLength: 20, maxLength: 50 }), fc.array(action, { minLength: 3, maxLength: 10 }))
  .map(([lines, actions]) => {
    let file = lines;
    return actions.flatMap(({ kind, change, skip, format }): Message[] => {
      file = file.toSpliced(change.at, change.removed, ...change.added);
      if (kind === "write") return exchange("write", { content: file.join("\n") }, "Done");
      if (kind === "read") return exchange("read", { offset: skip }, format(file.slice(skip), skip + 1));
      return [textMessage(kind === "paste" ? "user" : "assistant", file.join("\n"))];
    });
  });

/** As after a restart: no object has been seen before. */
const afresh = (messages: Message[], from = 0) => fold(structuredClone(messages), { from });

it("lets a reader with only the prompt restore every result", () => {
  let markers = 0;
  const restores = fc.property(conversation, (messages) => {
    const folded = fold(messages, { from: 0 });
    markers += folded.markers;
    expect(unfold(folded.messages)).toEqual(messages);
  });
  fc.assert(restores, { numRuns: 400 });
  expect(markers).toBeGreaterThan(400);
});

it("makes each request extend the one before, also across a restart", () => {
  const extend = fc.property(conversation, fc.nat(20), fc.nat(4), (messages, end, from) => {
    expect(afresh(messages.slice(0, end), from).messages).toEqual(afresh(messages, from).messages.slice(0, end));
  });
  fc.assert(extend);
});

it("gives the same for turns, retries and branches as a fresh run does", () => {
  const moves = fc.array(fc.tuple(fc.nat(4), fc.nat(20), fc.nat(4)), { minLength: 3, maxLength: 8 });
  const agree = fc.property(conversation, moves, (pool, steps) => {
    let messages = pool;
    for (const [back, start, count] of steps) {
      messages = [...messages.slice(0, messages.length - back), ...pool.slice(start % pool.length).slice(0, count)];
      expect(fold(messages, { from: 0 })).toEqual(afresh(messages));
    }
  });
  fc.assert(agree, { numRuns: 60 });
});

it("hands on the same objects from turn to turn, even when the client rewrites its last message", () => {
  const text = code(30).join("\n");
  const turn = [...read(text), ...read(text, "b.ts"), ...read(text, "c.ts")];
  const before = fold(turn, { from: 0 }).messages;
  const after = fold([...turn.slice(0, 5), ...structuredClone(turn.slice(5)), ...read(text)], { from: 0 }).messages;
  expect(after[3]).not.toBe(turn[3]);
  for (const at of [0, 1, 2, 3, 4]) expect(after[at]).toBe(before[at]);
});
