import fc from "fast-check";

/** Ways to spoil what is well formed. `RUNS=20 SEED=7 npx vitest run test/robustness` looks further. */

export const runs = (usual: number) => ({ numRuns: usual * Number(process.env.RUNS ?? 1), endOnFailure: true });

type Tree = unknown;
type Place = readonly [parent: object, key: string];

const DEEP = `{"a":${"[".repeat(9000)}${"]".repeat(9000)}}`;
const ODD_VALUES: readonly Tree[] = [
  ...[null, true, false, 0, -1, 0.5, 2 ** 53, 1e308],
  ...["", " ", "__proto__", "constructor", "toString", "\ud800", "a\r\nb: c", "\0", "→", "data:", "%", "{", DEEP],
  ...[[], [null], [[]], [""], [{}], [1], {}, { type: "constructor" }, { toString: 1, valueOf: 1 }, { $ref: "#" }],
  JSON.parse('{"__proto__":{"type":"text"}}'),
];

function placesIn(tree: Tree): Place[] {
  if (typeof tree !== "object" || tree === null) return [];
  return Object.entries(tree).flatMap(([key, child]) => [[tree, key] as const, ...placesIn(child)]);
}

const choice = fc.noBias(fc.nat());
const edit = fc.record({
  kind: fc.noBias(fc.constantFrom("odd", "odd", "odd", "remove", "repeat", "borrow", "move")),
  at: choice,
  other: choice,
});

/** The value with up to three places replaced, removed, repeated, or filled from elsewhere in it. */
export function damagedJson(original: Tree): fc.Arbitrary<Tree> {
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const tree = structuredClone(original);
    for (const { kind, at, other } of edits) {
      const places = placesIn(tree);
      if (places.length === 0) break;
      const [parent, key] = places[at % places.length];
      const [source, sourceKey] = places[other % places.length];
      const list = Array.isArray(parent) ? parent : undefined;
      if (kind === "odd") parent[key] = structuredClone(ODD_VALUES[other % ODD_VALUES.length]);
      else if (kind === "remove") list ? list.splice(Number(key), 1) : delete parent[key];
      else if (kind === "repeat" && list) list.splice(other % list.length, 0, structuredClone(parent[key]));
      else parent[kind === "move" && !list ? sourceKey : key] = structuredClone(source[sourceKey]);
    }
    return tree;
  });
}

/** The text with a stretch cut out, and a few bytes put in its place. */
export function damagedBytes(text: string): fc.Arbitrary<Buffer> {
  const bytes = Buffer.from(text);
  const cut = fc.constantFrom(0, 1, 20, bytes.length);
  return fc.tuple(choice, cut, fc.uint8Array({ maxLength: 3 })).map(([place, length, filling]) => {
    const at = place % bytes.length;
    return Buffer.concat([bytes.subarray(0, at), filling, bytes.subarray(at + length)]);
  });
}

/** Mostly still JSON, since that gets furthest. */
export function damagedBody(original: Tree): fc.Arbitrary<string | Buffer> {
  return fc.oneof(
    { weight: 9, arbitrary: damagedJson(original).map((tree) => JSON.stringify(tree)) },
    damagedBytes(JSON.stringify(original)),
  );
}

/** A stream of server-sent events or of JSON lines, with its events damaged, dropped or repeated. */
export function damagedStream(text: string): fc.Arbitrary<string | Buffer> {
  const isSse = !text.startsWith("{");
  const events = (text.match(/\{.*\}/g) ?? []).map((json) => JSON.parse(json));
  const write = (event: Tree): string => {
    const name = typeof event?.type === "string" ? `event: ${event.type}\n` : "";
    return isSse ? `${name}data: ${JSON.stringify(event)}\n\n` : `${JSON.stringify(event)}\n`;
  };
  const ending = text.includes("[DONE]") ? "data: [DONE]\n\n" : "";
  const shuffled = fc.array(fc.constantFrom(...events), { maxLength: 2 * events.length, size: "max" });
  const rewritten = fc.oneof({ weight: 4, arbitrary: damagedJson(events) }, shuffled);
  return fc.oneof(
    { weight: 9, arbitrary: rewritten.map((all) => all.map(write).join("") + ending) },
    damagedBytes(text),
  );
}
