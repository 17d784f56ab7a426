import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { SqliteStore } from "../../src/store/index.ts";
import { MIGRATIONS } from "../../src/store/migrations.ts";
import { configOf, fillDisk, scratchFolder, stateOf } from "./fixtures.ts";

const spec = { name: "things", maxRows: 1000 };
const unavailable = (message: RegExp) => ({ kind: "unavailable", message: expect.stringMatching(message) });
const scratchFile = () => join(scratchFolder(), "deltaproxy.db");

function runOn(file: string, sql: string): void {
  new Database(file).exec(sql).close();
}

async function filledFile(): Promise<string> {
  const store = SqliteStore.open(scratchFile());
  await store.table(spec).put("k", "x".repeat(50_000));
  store.close();
  return store.file;
}

test.skipIf(process.platform === "win32")("only its owner can read the database and its log", async () => {
  const { database } = await stateOf(configOf());
  expect([database.file, `${database.file}-wal`].map((file) => statSync(file).mode & 0o777)).toEqual([0o600, 0o600]);
});

test("an older format is migrated with its rows", async () => {
  const file = scratchFile();
  runOn(file, `${MIGRATIONS[0]} INSERT INTO rows VALUES ('things', 'k', 1, '7');`);
  runOn(file, "PRAGMA user_version = 1; PRAGMA application_id = 0x64707278");
  const store = SqliteStore.open(file);
  expect(await store.table(spec).get("k")).toBe(7);
  expect(store.read((sql) => sql("SELECT * FROM attempts").all())).toEqual([]);
  store.close();
});

test("a newer format is refused and left as it is", async () => {
  const file = await filledFile();
  runOn(file, "PRAGMA user_version = 999");
  const before = readFileSync(file);
  expect(() => SqliteStore.open(file)).toThrow(/newer deltaproxy \(format 999.*Upgrade/);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test.each<[string, (file: string) => void]>([
  ["is not a database", (file) => writeFileSync(file, "not a database ".repeat(100))],
  ["was cut short", (file) => writeFileSync(file, readFileSync(file).subarray(0, 10_000))],
  ["is damaged past its first page", (file) => writeFileSync(file, readFileSync(file).fill(0xab, 4096))],
  ["belongs to another program", (file) => runOn(file, "PRAGMA application_id = 0")],
])("a file that %s opens, refuses every use and is not written to", async (_, damage) => {
  const file = await filledFile();
  damage(file);
  const before = readFileSync(file);
  const store = SqliteStore.open(file);
  await expect(store.table(spec).put("k", 1)).rejects.toMatchObject(unavailable(/is damaged.*move it away/));
  await expect(store.count("k", 1, 1000)).rejects.toMatchObject(unavailable(/is damaged/));
  store.close();
  expect(readFileSync(file).equals(before)).toBe(true);
});

test("a full disk refuses writes, keeps what is there, and recovers when space is freed", async () => {
  const state = await stateOf(configOf());
  const table = state.store.table(spec);
  await table.put("k", "kept");
  const freeSpace = fillDisk(state.database);
  await expect(table.put("k", "x".repeat(50_000))).rejects.toMatchObject(unavailable(/disk is full/));
  expect(await table.get("k")).toBe("kept");
  expect(state.health().database.ok).toBe(false);
  freeSpace();
  await table.put("k", "x".repeat(50_000));
  expect(state.health()).toEqual({ database: { ok: true } });
});

test("a lock that another program keeps is reported, and writing goes on when it lifts", async () => {
  const { database } = await stateOf(configOf());
  const other = new Database(database.file).exec("BEGIN IMMEDIATE");
  await expect(database.count("k", 1, 1000)).rejects.toMatchObject(unavailable(/locked by another program/));
  other.close();
  expect([await database.count("k", 1, 1000), database.problem]).toEqual([1, undefined]);
});

test("a data folder that cannot be made is reported, not thrown", async () => {
  const file = scratchFile();
  writeFileSync(file, "");
  const state = await stateOf(configOf({ data_dir: join(file, "below") }));
  expect(state.health().database.problem).toMatch(/cannot be used.*data_dir/);
});
