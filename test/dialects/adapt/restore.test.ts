import fc from "fast-check";
import { expect, test } from "vitest";
import { type ChatEvent, type ChatRequest, foldEvents, type StopReason } from "../../../src/chat/index.ts";
import { adapt, invalidCalls } from "../../../src/dialects/adapt/index.ts";
import { foreign, target } from "../anthropic/fixtures.ts";

const schema = {
  type: "object",
  properties: { path: { type: "string" }, depth: { type: "integer" }, tree: { $ref: "#/$defs/tree" } },
  required: ["path"],
  additionalProperties: false,
  $defs: { tree: { anyOf: [{ enum: ["leaf"] }, { type: "array", items: { $ref: "#/$defs/tree" } }] } },
};
const tools = [{ type: "function", name: "ls", schema }] as const;
const CALL = '{"name": "ls", "arguments": {"path": "a}"}}';
const text = (words: string): ChatEvent => ({ type: "text", text: words });

function restorer(fields: Partial<ChatRequest> = {}, textToolCalls = true) {
  return adapt(foreign({ tools, ...fields }), target({ textToolCalls }), "ollama").restore;
}

/** The reply that these pieces of text come to, without the random call ids. */
function restored(pieces: string[], reason: StopReason = "end", restore = restorer()) {
  const events: ChatEvent[] = [...pieces.map(text), { type: "stop", reason }];
  const { parts, stop } = foldEvents(events.flatMap((event) => restore.push([event])));
  return {
    stop,
    parts: parts.map((part) => (part.type === "tool_call" ? [part.name, JSON.parse(part.arguments)] : part)),
  };
}

const LS = ["ls", { path: "a}" }];

test.each([
  [CALL, [LS]],
  [`\n\`\`\`json\n${CALL}\n\`\`\`\n`, [LS]],
  [`[${CALL}, ${CALL}]`, [LS, LS]],
  [`<tool_call>\n${CALL}\n</tool_call>\n<tool_call>${CALL}</tool_call>`, [LS, LS]],
  ['{"type":"function","function":{"name":"ls","arguments":"{\\"path\\":\\"a}\\"}"}}', [LS]],
  [
    "I will read example.ts.\n\n<function=ls>\n<parameter=path>\n 12\n</parameter>\n<parameter=depth>2</parameter>\n</function>\n</tool_call>",
    [text("I will read example.ts.\n"), ["ls", { path: " 12", depth: 2 }]],
  ],
  ['<function_calls>\n<invoke name="ls">\n<parameter name="path">a}</parameter>\n</invoke>\n</function_calls>', [LS]],
  [`<think>\nA < B.</think>\n\n${CALL}`, [{ type: "reasoning", text: "A < B." }, LS]],
])("%j becomes real calls, however it is split", (written, parts) => {
  expect(restored([written])).toEqual({ parts, stop: "tool_calls" });
  expect(restored([...written])).toEqual({ parts, stop: "tool_calls" });
});

test.each([
  '{"name": "rm", "arguments": {"path": "a"}}',
  '{"name": "ls", "arguments": {"path": 1}}',
  '{"name": "ls", "arguments": {"path": "a"',
  '{"name": "ls", "description": "Lists", "parameters": {"path": "a"}}',
  `A call:\n\`\`\`json\n${CALL}\n\`\`\``,
  `${CALL}\nis how it is called.`,
  `Write \`<tool_call>${CALL}</tool_call>\``,
  `See:\n\`\`\`\n<tool_call>${CALL}</tool_call>\n\`\`\``,
  `For example:\n\n<tool_call>${CALL}</tool_call>`,
  "Models write <think>this</think> first.",
])("%j stays text", (written) => {
  expect(restored([...written])).toEqual({ parts: [text(written)], stop: "end" });
});

test("text stays text for a model without the quirk, and when tools are switched off", () => {
  expect(restored([CALL], "end", restorer({}, false)).parts).toEqual([text(CALL)]);
  expect(restored([CALL], "end", restorer({ toolChoice: "none" })).parts).toEqual([text(CALL)]);
});

test.each(["Hello", "```python\nprint(", '{"name": "Ada",', "<div>"])(
  "%j passes at once, as the same array",
  (words) => {
    const events = [text(words)];
    expect(restorer().push(events)).toBe(events);
  },
);

test("a call makes an ordinary stop a tool stop, but a length stop stands", () => {
  const stopAfterCall = (reason: StopReason) =>
    restorer({}, false).push([
      { type: "tool_call", id: "a", name: "ls" },
      { type: "stop", reason },
    ])[1];
  expect(stopAfterCall("end")).toMatchObject({ reason: "tool_calls" });
  expect(stopAfterCall("length")).toMatchObject({ reason: "length" });
  expect(restored(["<think>Unfinished </thi"], "length")).toEqual({
    parts: [{ type: "reasoning", text: "Unfinished </thi" }],
    stop: "length",
  });
});

test("the result does not depend on how the text is split, and no ordinary text is lost", () => {
  const piece = fc.constantFrom(
    CALL,
    "<think>",
    "</think>",
    "<tool_call>",
    "</tool_call>",
    "```",
    "\n",
    " ",
    "<",
    "Hi",
    "{",
  );
  const property = fc.property(fc.array(piece, { minLength: 1 }), (pieces) => {
    const written = pieces.join("");
    const whole = restored([written]);
    expect(restored([...written])).toEqual(whole);
    if (whole.stop === "end" && !written.includes("<think>")) expect(whole.parts).toEqual([text(written)]);
  });
  fc.assert(property, { numRuns: 1000 });
});

test.each([
  ["ls", '{"path":"a","tree":[["leaf"],[]]}', 0],
  ["rm", '{"path":"a"}', 1],
  ["ls", '{"path":', 1],
  ["ls", "{}", 1],
  ["ls", '{"path":"a","depth":1.5}', 1],
  ["ls", '{"path":"a","constructor":1}', 1],
  ["ls", '{"path":"a","tree":[["branch"]]}', 1],
])("%s(%s) counts as %i invalid calls", (name, json, count) => {
  expect(invalidCalls([{ type: "tool_call", id: "a", name, arguments: json }], tools)).toBe(count);
});

test("a schema that refers to itself without end is given up on", () => {
  const endless = { ...tools[0], schema: { allOf: [{ $ref: "#" }, { $ref: "#" }] } };
  expect(invalidCalls([{ type: "tool_call", id: "a", name: "ls", arguments: "{}" }], [endless])).toBe(0);
});
