import type { Sql, SqliteStore } from "./sqlite.ts";
import type { Table, TableSpec } from "./store.ts";

let lastStamp = 0;

/** The time in microseconds, never the same twice, so that rows written together still have an order. */
function stamp(): number {
  const now = Date.now() * 1000;
  lastStamp = now > lastStamp || now < lastStamp - 1e6 ? now : lastStamp + 1;
  return lastStamp;
}

export function sqliteTable<Row>(database: SqliteStore, { name, maxRows, ttlMs }: TableSpec): Table<Row> {
  const oldest = () => (ttlMs === undefined ? 0 : (Date.now() - ttlMs + 1) * 1000);

  function get(sql: Sql, key: string): Row | undefined {
    const found = sql<{ value: string }>("SELECT value FROM rows WHERE collection = ? AND key = ? AND touched >= ?");
    const row = found.get(name, key, oldest());
    return row && JSON.parse(row.value);
  }

  function write(sql: Sql, changes: Iterable<readonly [string, Row | undefined]>): void {
    const remove = sql("DELETE FROM rows WHERE collection = ? AND key = ?");
    const upsert = sql(`
      INSERT INTO rows VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET touched = excluded.touched, value = excluded.value`);
    for (const [key, row] of changes) {
      if (row === undefined) remove.run(name, key);
      else upsert.run(name, key, stamp(), JSON.stringify(row));
    }
    evict(sql);
  }

  function evict(sql: Sql): void {
    if (ttlMs !== undefined) sql("DELETE FROM rows WHERE collection = ? AND touched < ?").run(name, oldest());
    const size = sql<{ size: number }>("SELECT size FROM collections WHERE name = ?").get(name)?.size ?? 0;
    if (size <= maxRows) return;
    const evicted = "SELECT rowid FROM rows WHERE collection = ? ORDER BY touched LIMIT ?";
    sql(`DELETE FROM rows WHERE rowid IN (${evicted})`).run(name, size - maxRows);
  }

  function list(sql: Sql, prefix: string): Map<string, Row> {
    // No UTF-8 text holds the byte FF, so it sorts after every key with the prefix.
    const rows = sql<{ key: string; value: string }>(`
      SELECT key, value FROM rows
      WHERE collection = ? AND key >= ? AND key < ? || x'ff' AND +touched >= ? ORDER BY key`);
    return new Map(rows.all(name, prefix, prefix, oldest()).map(({ key, value }) => [key, JSON.parse(value)]));
  }

  function claim(sql: Sql, key: string, row: Row): Row {
    const known = get(sql, key);
    if (known !== undefined) return known;
    write(sql, [[key, row]]);
    return row;
  }

  function take(sql: Sql, key: string): Row | undefined {
    const row = get(sql, key);
    write(sql, [[key, undefined]]);
    return row;
  }

  function touch(sql: Sql, keys: readonly string[]): void {
    const update = sql("UPDATE rows SET touched = ? WHERE collection = ? AND key = ? AND touched >= ?");
    for (const key of keys) update.run(stamp(), name, key, oldest());
  }

  return {
    get: async (key) => database.read((sql) => get(sql, key)),
    getMany: async (keys) => database.read((sql) => keys.map((key) => get(sql, key))),
    list: async (prefix = "") => database.read((sql) => list(sql, prefix)),
    put: async (key, row) => database.write((sql) => write(sql, [[key, row]])),
    write: async (changes) => database.write((sql) => write(sql, changes)),
    claim: async (key, row) => database.write((sql) => claim(sql, key, row)),
    take: async (key) => database.write((sql) => take(sql, key)),
    touch: async (keys) => database.write((sql) => touch(sql, keys)),
    clear: async () => database.write((sql) => void sql("DELETE FROM rows WHERE collection = ?").run(name)),
  };
}
