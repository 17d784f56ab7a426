import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Store } from "../../src/store/index.ts";
import { skipRedis } from "../support/redis.ts";
import { configOf, ownRedis, stateOf } from "./fixtures.ts";

const STORES = [
  { name: "SQLite", skip: false, settings: async () => ({}) },
  { name: "Redis", skip: skipRedis, settings: async () => ({ redis: { url: (await ownRedis()).url, shared: true } }) },
];

for (const { name, skip, settings } of STORES) {
  /** Two connections to one store, as two proxies would have. */
  async function connect(): Promise<[Store, Store]> {
    const config = configOf(await settings());
    return [(await stateOf(config)).store, (await stateOf(config)).store];
  }

  const spec = { name: "things", maxRows: 100 };

  describe.skipIf(skip)(`the ${name} store`, () => {
    test("gives back what was put, to another connection too", async () => {
      const [one, two] = await connect();
      const rows = [{ text: "ż\0\ud800😀", empty: [], big: 2 ** 53 - 1 }, "", 0, false, null];
      await one.table(spec).write(rows.map((row, index) => [`k${index}`, row]));
      expect(await two.table(spec).getMany(["k0", "k1", "k2", "k3", "k4", "none"])).toEqual([...rows, undefined]);
      expect(await two.table(spec).getMany([])).toEqual([]);
    });

    test("keeps tables apart, also when one is cleared", async () => {
      const [store] = await connect();
      const [things, others] = [store.table(spec), store.table({ ...spec, name: "others" })];
      await things.put("k", 1);
      await others.put("k", 2);
      await things.clear();
      expect([await things.get("k"), await others.get("k")]).toEqual([undefined, 2]);
    });

    test("lists by a prefix that is taken literally", async () => {
      const table = (await connect())[0].table(spec);
      const keys = ["a%", "a%b", "a%😀", "a*b", "A%", "ab", "__proto__"];
      await table.write(keys.map((key) => [key, key]));
      expect([...(await table.list("a%")).keys()]).toEqual(["a%", "a%b", "a%😀"]);
      expect([...(await table.list("a*")).keys()]).toEqual(["a*b"]);
      expect((await table.list()).size).toBe(keys.length);
    });

    test("writes nothing when one of the changes cannot be written", async () => {
      const table = (await connect())[0].table(spec);
      await expect(table.write(Object.entries({ good: 1, bad: 1n }))).rejects.toThrow();
      expect(await table.get("good")).toBeUndefined();
    });

    test("lets one of many callers claim a key, and one take it", async () => {
      const tables = (await connect()).flatMap((store) => Array.from({ length: 10 }, () => store.table(spec)));
      const claimed = await Promise.all(tables.map((table, index) => table.claim("k", index)));
      const taken = await Promise.all(tables.map((table) => table.take("k")));
      expect(new Set(claimed).size).toBe(1);
      expect(taken.filter((row) => row !== undefined)).toEqual([claimed[0]]);
    });

    test("forgets a row after its time, and a touch does not bring it back", async () => {
      const table = (await connect())[0].table({ ...spec, ttlMs: 30 });
      await table.put("k", 1);
      await sleep(50);
      await table.touch(["k"]);
      expect([await table.get("k"), (await table.list()).size, await table.claim("k", 2)]).toEqual([undefined, 0, 2]);
    });

    test("counts across connections, and starts again after the counter's time", async () => {
      const [one, two] = await connect();
      await Promise.all([one, two, one, two].map((store) => store.count("long", 5, 60_000)));
      await one.count("short", 7, 30);
      await sleep(50);
      expect([await two.count("long", -1, 60_000), await two.count("short", 1, 30)]).toEqual([19, 1]);
    });

    test("takes ten thousand rows in one write", async () => {
      const table = (await connect())[0].table({ ...spec, maxRows: 9000 });
      await table.write(Array.from({ length: 10_000 }, (_, index) => [`k${index}`, index]));
      expect(await table.getMany(["k999", "k1000"])).toEqual([undefined, 1000]);
    });

    test("behaves as a map that drops the rows written or touched longest ago", async () => {
      const table = (await connect())[0].table<number>({ ...spec, maxRows: 3 });
      const step = fc.tuple(fc.constantFrom("put", "touch", "take"), fc.constantFrom(..."abcde"), fc.nat());
      const matchesModel = fc.asyncProperty(fc.array(step, { maxLength: 25, size: "max" }), async (steps) => {
        await table.clear();
        const model = new Map<string, number>();
        for (const [action, key, value] of steps) {
          await (action === "put" ? table.put(key, value) : action === "take" ? table.take(key) : table.touch([key]));
          const next = { put: value, touch: model.get(key), take: undefined }[action];
          model.delete(key);
          if (next !== undefined) model.set(key, next);
          for (const oldest of [...model.keys()].slice(0, -3)) model.delete(oldest);
        }
        expect(await table.list()).toEqual(model);
      });
      await fc.assert(matchesModel, { numRuns: 30 });
    });
  });
}
