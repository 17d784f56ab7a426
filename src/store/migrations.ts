/** The database's history. Step N takes it to format N + 1. A released step is never edited: add another. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE rows (
    collection TEXT NOT NULL, key TEXT NOT NULL, touched INTEGER NOT NULL, value TEXT NOT NULL,
    PRIMARY KEY (collection, key)
  );
  CREATE INDEX rows_by_age ON rows (collection, touched);

  -- count(*) reads every row, and each write needs the size.
  CREATE TABLE collections (name TEXT PRIMARY KEY, size INTEGER NOT NULL) WITHOUT ROWID;
  CREATE TRIGGER row_added AFTER INSERT ON rows BEGIN
    INSERT INTO collections VALUES (new.collection, 1) ON CONFLICT DO UPDATE SET size = size + 1;
  END;
  CREATE TRIGGER row_removed AFTER DELETE ON rows BEGIN
    UPDATE collections SET size = size - 1 WHERE name = old.collection;
  END;

  CREATE TABLE counters (key TEXT PRIMARY KEY, total NUMERIC NOT NULL, expires_at INTEGER NOT NULL) WITHOUT ROWID;
  `,
  `
  CREATE TABLE ledger (id TEXT NOT NULL, rolled_up_to INTEGER NOT NULL);
  INSERT INTO ledger VALUES (lower(hex(randomblob(8))), 0);

  CREATE TABLE owners (id TEXT PRIMARY KEY) WITHOUT ROWID;
  CREATE TABLE holds (
    owner TEXT NOT NULL, serial INTEGER NOT NULL, claim TEXT NOT NULL, PRIMARY KEY (owner, serial)
  ) WITHOUT ROWID;
  CREATE TABLE accounts (
    name TEXT PRIMARY KEY, spent INTEGER NOT NULL, held INTEGER NOT NULL, expires_at INTEGER NOT NULL
  ) WITHOUT ROWID;

  -- The id is the time of writing in microseconds, so a search by time needs no second index.
  CREATE TABLE attempts (
    id INTEGER PRIMARY KEY, at INTEGER NOT NULL, day TEXT NOT NULL, request_id TEXT NOT NULL, trace_id TEXT,
    kind TEXT NOT NULL, key TEXT NOT NULL, agent TEXT NOT NULL, conversation TEXT, tier TEXT, reason TEXT NOT NULL,
    model TEXT NOT NULL, local INTEGER NOT NULL, outcome TEXT NOT NULL, estimated INTEGER NOT NULL,
    first_content_ms REAL, total_ms REAL NOT NULL, cost INTEGER NOT NULL,
    input INTEGER NOT NULL, cache_read INTEGER NOT NULL, cache_write INTEGER NOT NULL,
    cache_write_1h INTEGER NOT NULL, output INTEGER NOT NULL, reasoning INTEGER NOT NULL,
    fold_tokens INTEGER NOT NULL, fold_micros INTEGER NOT NULL, mask_tokens INTEGER NOT NULL,
    mask_micros INTEGER NOT NULL, inject_tokens INTEGER NOT NULL, inject_micros INTEGER NOT NULL,
    cache_tokens INTEGER NOT NULL, cache_micros INTEGER NOT NULL
  );
  CREATE TABLE summaries (
    dimension TEXT NOT NULL, day TEXT NOT NULL, name TEXT NOT NULL, last_id INTEGER NOT NULL, tally TEXT NOT NULL,
    PRIMARY KEY (dimension, name, day)
  );
  CREATE INDEX summaries_by_day ON summaries (dimension, day, last_id);
  `,
];
