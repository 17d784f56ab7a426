import { closeSync, mkdirSync, openSync } from "node:fs";
import { dirname } from "node:path";
import Database from "better-sqlite3";
import { ProxyError } from "../chat/index.ts";
import { MIGRATIONS } from "./migrations.ts";

export const IN_MEMORY = ":memory:";
/** "dprx", in the header field that SQLite keeps for telling one program's files from another's. */
const APPLICATION_ID = 0x64_70_72_78;
/** SQLite waits for another process's write on our only thread, so the wait must be short. */
export const BUSY_TIMEOUT_MS = 2000;

/** Opens or creates the database, at the newest format. A file that is not ours is left untouched. */
export function openDatabase(file: string): Database.Database {
  if (file !== IN_MEMORY) createPrivately(file);
  const db = new Database(file, { timeout: BUSY_TIMEOUT_MS });
  try {
    const format = db.transaction(() => formatOf(db, file))();
    useWal(db);
    // With WAL this survives a killed process; only a power cut can lose the last moments.
    db.pragma("synchronous = NORMAL");
    // Each checkpoint waits for the disk, on our only thread.
    db.pragma("wal_autocheckpoint = 4000");
    db.pragma("cache_size = -4000");
    if (format < MIGRATIONS.length) db.transaction(() => migrate(db, file)).immediate();
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** SQLite gives its side files the mode of the main one. */
function createPrivately(file: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  try {
    closeSync(openSync(file, "wx", 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}

/** When two processes switch a new file at once, SQLite fails one without waiting. A read then waits for the other. */
function useWal(db: Database.Database): void {
  try {
    db.pragma("journal_mode = WAL");
  } catch {
    db.pragma("user_version");
    db.pragma("journal_mode = WAL");
  }
}

function formatOf(db: Database.Database, file: string): number {
  const ours = db.pragma("application_id", { simple: true }) === APPLICATION_ID;
  const empty = db.prepare("SELECT 1 FROM sqlite_schema").get() === undefined;
  if (empty && !ours) return 0;
  if (!ours) throw new Database.SqliteError("it belongs to another program", "SQLITE_NOTADB");
  const format = Number(db.pragma("user_version", { simple: true }));
  if (format <= MIGRATIONS.length) return format;
  throw new ProxyError(
    "unavailable",
    `The database ${file} was written by a newer deltaproxy (format ${format}; this one reads up to ` +
      `${MIGRATIONS.length}). Upgrade deltaproxy, or set data_dir to another folder.`,
  );
}

function migrate(db: Database.Database, file: string): void {
  // Read again under the write lock: another process may have been first.
  for (const step of MIGRATIONS.slice(formatOf(db, file))) db.exec(step);
  db.pragma(`application_id = ${APPLICATION_ID}`);
  db.pragma(`user_version = ${MIGRATIONS.length}`);
}
