import Database from "better-sqlite3";
import { type Log, messageOf, NO_LOG, ProxyError } from "../chat/index.ts";
import { BUSY_TIMEOUT_MS, openDatabase } from "./sqlite-file.ts";
import { sqliteTable } from "./sqlite-table.ts";
import type { Store, Table, TableSpec } from "./store.ts";

/** Gives the prepared statement for this SQL. Each is kept, so values go in as parameters, never into the text. */
export type Sql = <Row = unknown>(source: string) => Database.Statement<unknown[], Row>;

const REOPEN_AFTER_MS = 5000;
const SWEEP_COUNTERS_MS = 60_000;
const DAMAGED = /^SQLITE_(CORRUPT|NOTADB)/;

/** The embedded database. When it cannot be used it still opens, and each use fails with `unavailable`. */
export class SqliteStore implements Store {
  readonly shared = false;
  readonly file: string;
  readonly #log: Log;
  #connection?: Connection;
  #problem?: string;
  #reopenAt = 0;
  #sweepAt = 0;
  #changesAtFailure = 0;

  /** Throws only for a database of a newer format. */
  static open(file: string, log: Log = NO_LOG): SqliteStore {
    return new SqliteStore(file, log);
  }

  private constructor(file: string, log: Log) {
    this.file = file;
    this.#log = log;
    this.#connect();
  }

  /** Why the last use failed, until a write succeeds. */
  get problem(): string | undefined {
    return this.#problem;
  }

  /** Runs queries that change nothing. */
  read<Result>(work: (sql: Sql) => Result): Result {
    return this.#use(({ sql }) => work(sql));
  }

  /** Runs queries that must all see the same moment. */
  snapshot<Result>(work: (sql: Sql) => Result): Result {
    return this.#use(({ transaction }) => transaction.deferred(work) as Result);
  }

  /** Runs `work` in a transaction that no other process can interleave with. */
  write<Result>(work: (sql: Sql) => Result): Result {
    const result = this.#use(({ transaction }) => transaction.immediate(work) as Result);
    if (this.#problem) this.#noteRecovery();
    return result;
  }

  table<Row>(spec: TableSpec): Table<Row> {
    return sqliteTable(this, spec);
  }

  async count(key: string, amount: number, ttlMs: number): Promise<number> {
    const now = Date.now();
    return this.write((sql) => {
      if (now >= this.#sweepAt) {
        this.#sweepAt = now + SWEEP_COUNTERS_MS;
        sql("DELETE FROM counters WHERE expires_at <= ?").run(now);
      }
      const counter = sql<{ total: number }>(`
        INSERT INTO counters VALUES (@key, @amount, @expiry) ON CONFLICT DO UPDATE SET
          total = iif(expires_at > @now, total, 0) + @amount, expires_at = iif(expires_at > @now, expires_at, @expiry)
        RETURNING total`).get({ key, amount, now, expiry: now + ttlMs });
      return counter?.total ?? amount;
    });
  }

  close(): void {
    this.#disconnect();
    this.#problem = `The database ${this.file} is closed, because deltaproxy is stopping. Try again once it is back.`;
  }

  #use<Result>(work: (connection: Connection) => Result): Result {
    if (!this.#connection && Date.now() >= this.#reopenAt) this.#connect();
    if (!this.#connection) throw new ProxyError("unavailable", this.#problem ?? "");
    try {
      return work(this.#connection);
    } catch (error) {
      throw error instanceof Database.SqliteError ? this.#fail(error) : error;
    }
  }

  #connect(): void {
    this.#reopenAt = Date.now() + REOPEN_AFTER_MS;
    try {
      this.#connection = connect(this.file);
      this.#problem = undefined;
    } catch (error) {
      if (error instanceof ProxyError) throw error;
      this.#fail(error);
    }
  }

  #disconnect(): void {
    this.#reopenAt = Number.POSITIVE_INFINITY;
    this.#connection?.db.close();
    this.#connection = undefined;
  }

  #fail(error: unknown): ProxyError {
    const code = String((error as { code?: unknown }).code);
    // Writing to a damaged file could destroy what can still be recovered.
    if (DAMAGED.test(code)) this.#disconnect();
    // Waiting out a stubborn lock on every write would stall the free requests too.
    if (code.startsWith("SQLITE_BUSY")) this.#connection?.db.pragma("busy_timeout = 0");
    const problem = `The database ${this.file} ${describe(code, messageOf(error))}`;
    if (problem !== this.#problem) this.#log.error({ code }, problem);
    this.#problem = problem;
    this.#changesAtFailure = this.#changes();
    return new ProxyError("unavailable", problem, { cause: error });
  }

  #changes(): number {
    return this.#connection?.sql<{ rows: number }>("SELECT total_changes() AS rows").get()?.rows ?? 0;
  }

  /** A transaction that changed nothing succeeds on a full disk too, and so proves nothing. */
  #noteRecovery(): void {
    if (this.#changes() === this.#changesAtFailure) return;
    this.#problem = undefined;
    this.#connection?.db.pragma(`busy_timeout = ${BUSY_TIMEOUT_MS}`);
    this.#log.info({}, `The database ${this.file} can be written again.`);
  }
}

interface Connection {
  readonly db: Database.Database;
  readonly sql: Sql;
  readonly transaction: Database.Transaction<(work: (sql: Sql) => unknown) => unknown>;
}

function connect(file: string): Connection {
  const db = openDatabase(file);
  const statements = new Map<string, Database.Statement>();
  const sql: Sql = <Row>(source: string) => {
    let statement = statements.get(source);
    if (!statement) {
      statement = db.prepare(source);
      statements.set(source, statement);
    }
    return statement as Database.Statement<unknown[], Row>;
  };
  return { db, sql, transaction: db.transaction((work) => work(sql)) };
}

function describe(code: string, cause: string): string {
  if (DAMAGED.test(code)) return `is damaged (${cause}). Restore it from a backup or move it away, then restart.`;
  if (code === "SQLITE_FULL" || code === "ENOSPC") return "cannot grow, because the disk is full. Free some space.";
  if (code.startsWith("SQLITE_BUSY")) return "is locked by another program. Close that program.";
  return `cannot be used (${cause}). Check that its folder is writable and its disk has room, or set data_dir.`;
}
