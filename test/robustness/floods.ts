import type { Flood } from "./firehose.ts";

const type = "text/event-stream";
const delta = (fields: object): string => `data: ${JSON.stringify({ choices: [{ index: 0, delta: fields }] })}\n\n`;
const WORD = delta({ content: "word " });

/** Replies that never end, at full speed. */
export const FLOODS: Readonly<Record<string, Flood>> = {
  words: { type, piece: WORD },
  "long paragraphs": { type, piece: delta({ content: `→${"word ".repeat(2000)}` }) },
  "words and thoughts in turn": { type, piece: WORD + delta({ reasoning_content: "hm" }) },
  "one line": { type, opening: 'data: {"choices":[{"delta":{"content":"', piece: "→ word " },
  "one event of many lines": { type, piece: "data: 1\n" },
  pings: { type, piece: ": ping\n\n" },
  "pings after a word": { type, opening: WORD, piece: ": ping\n\n" },
  "empty events": { type, piece: "data: {}\n\n" },
  "a call's arguments": {
    type,
    opening: delta({ tool_calls: [{ index: 0, id: "c", function: { name: "f", arguments: '{"a":"' } }] }),
    piece: delta({ tool_calls: [{ index: 0, function: { arguments: "x".repeat(100) } }] }),
  },
  "a JSON body": { type: "application/json", opening: '{"choices":[', piece: "{}," },
  "an error body": { status: 500, type: "text/html", piece: "<p>Oh no.</p>" },
};
