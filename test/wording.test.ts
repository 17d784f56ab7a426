import { expect, test } from "vitest";
import { printable, printableJson, printableLines } from "../src/wording/index.ts";

const OUTSIDE = "a\u001b[2J\u009b\u202e\u200f\n\té";

test("control characters, and marks that reorder text, are spelt out", () => {
  expect(printable(OUTSIDE)).toBe("a\\x1b[2J\\x9b\\u202e\\u200f\\x0a\\x09é");
  expect(printableLines(OUTSIDE)).toBe("a\\x1b[2J\\x9b\\u202e\\u200f\n\té");
});

test("JSON holds none of them raw, and keeps its value", () => {
  const json = printableJson({ text: OUTSIDE });
  expect(json).toMatch(/^[ -~\né]*$/);
  expect(JSON.parse(json)).toEqual({ text: OUTSIDE });
});
