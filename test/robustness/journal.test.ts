import fc from "fast-check";
import { expect, test } from "vitest";
import { changesBetween } from "../../src/context/inject/changes.ts";
import { emptyProject, withEdits } from "../../src/context/projects/edit.ts";

const edit = fc.record({ path: fc.constantFrom("a", "b", "c", "d"), hash: fc.constantFrom("1", "2", undefined) });
const push = fc.record({ onto: fc.nat(2), edits: fc.uniqueArray(edit, { selector: ({ path }) => path }) });

test("the journal of pushes finds the same changes as reading every file, across branches too", () => {
  fc.assert(
    fc.property(fc.array(push), (pushes) => {
      const versions = [emptyProject("p", "/p")];
      for (const { onto, edits } of pushes) {
        const base = versions.at(-1 - onto) ?? versions[0];
        const made = edits.map(({ path, hash }) => ({ path, before: base.files.get(path), after: hash && { hash } }));
        versions.push(withEdits(base, made));
      }
      const pairs = versions.flatMap((a) => versions.map((b) => [a.files, b.files]));
      const byReading = pairs.map(([a, b]) => changesBetween(new Map(a), new Map(b)));
      expect(pairs.map(([a, b]) => changesBetween(a, b))).toEqual(byReading);
    }),
  );
});
