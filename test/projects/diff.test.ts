import fc from "fast-check";
import { expect, test } from "vitest";
import { applyDiff } from "../../src/context/projects/diff.ts";
import { boundedDiff } from "../../src/context/projects/index.ts";

const numbered = (word: string) => Array.from({ length: 10_000 }, (_, line) => `${word} ${line}\n`).join("");

test("a diff is unified, with no more than the two file headers", () => {
  expect(boundedDiff("a.ts", "x\ny\n", "x\nz\n")).toBe("--- a/a.ts\n+++ b/a.ts\n@@ -1,2 +1,2 @@\n x\n-y\n+z\n");
});

test("a diff turns the old text into the new, also when lines look like a diff's own", () => {
  const parts = ["a", "b", "\n", "\n", "-- a", "++ b", "@@ -1 +1 @@", "\\ No newline at end of file", "\u2028", "\f"];
  const text = fc.array(fc.constantFrom(...parts), { maxLength: 40 }).map((each) => each.join(""));
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), text, text, (path, before, after) => {
      expect(applyDiff(before, boundedDiff(path, before, after) ?? "")).toBe(after);
    }),
    { numRuns: 500 },
  );
});

test("a long file gives a diff for a small edit, and none for a rewrite", () => {
  expect(boundedDiff("a", numbered("old"), numbered("old").replace("old 5000", "new"))).toContain("+new\n");
  expect(boundedDiff("a", numbered("old"), numbered("new"))).toBeUndefined();
});

test("a hunk is not looked for elsewhere in the file", () => {
  expect(applyDiff("top\nx\n", "@@ -1,1 +1,1 @@\n-x\n+y\n")).toBeUndefined();
  expect(applyDiff("x\n", "@@ -999999999999,1 +1,1 @@\n-x\n+y\n")).toBeUndefined();
});
