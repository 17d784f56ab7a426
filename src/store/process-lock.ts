import { existsSync, rmSync } from "node:fs";
import Database from "better-sqlite3";
import type { SqliteStore } from "./sqlite.ts";
import { IN_MEMORY } from "./sqlite-file.ts";

/**
 * Tells the processes that share a database which of them still run. Each locks an empty file beside it, and the
 * system lifts the lock however the process ends. A process id would not do: in containers, every proxy is number 1.
 */

const lockFile = (database: SqliteStore, id: string) => `${database.file}-lock-${id}`;

/** Takes the lock, and gives the function that lifts it. */
export function takeProcessLock(database: SqliteStore, id: string): () => void {
  if (database.file === IN_MEMORY) return () => {};
  const lock = lockExclusively(lockFile(database, id));
  return () => {
    lock.close();
    rmSync(lockFile(database, id), { force: true });
  };
}

/** Whether the process that took this lock has ended. If so, its file is cleared away. */
export function hasProcessEnded(database: SqliteStore, id: string): boolean {
  if (database.file === IN_MEMORY) return false;
  if (!existsSync(lockFile(database, id))) return true;
  try {
    takeProcessLock(database, id)();
    return true;
  } catch {
    return false;
  }
}

/** Node has no call that locks a file, but SQLite does so on every system. */
function lockExclusively(file: string): Database.Database {
  const lock = new Database(file, { timeout: 0 });
  try {
    lock.pragma("journal_mode = MEMORY");
    lock.exec("BEGIN EXCLUSIVE");
    return lock;
  } catch (error) {
    lock.close();
    throw error;
  }
}
