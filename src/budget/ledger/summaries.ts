import { DAY_MS } from "../../chat/index.ts";
import type { Sql } from "../../store/index.ts";
import type { Period } from "../calendar.ts";
import type { StoredRow } from "./row.ts";
import { addRow, addTally, type Tally, tallyIn } from "./tally.ts";

/** Each day's rows, added up by every dimension. Reports read these, so their cost follows days, not requests. */

export const DIMENSIONS = ["day", "model", "key", "agent", "conversation"] as const;
export type Dimension = (typeof DIMENSIONS)[number];

/** Rows in one step. The thread serves nobody meanwhile, so a step is kept to a few milliseconds. */
const BATCH = 100;
/** A report has the most recently active of its groups, up to this many. */
const MAX_GROUPS = 1000;
const ROW_DAYS = 90;
const MAX_ROWS = 2_000_000;
const SUMMARY_DAYS: Readonly<Record<Dimension, number>> = {
  day: 3660,
  model: 3660,
  key: 3660,
  agent: 400,
  conversation: ROW_DAYS,
};

const NEW_ROWS = "SELECT * FROM attempts WHERE id > (SELECT rolled_up_to FROM ledger)";

export function hasRowsToRollUp(sql: Sql): boolean {
  return sql(NEW_ROWS).get() !== undefined;
}

/** Adds the next batch of new rows to the summaries. */
export function rollUp(sql: Sql): void {
  const rows = sql<StoredRow>(`${NEW_ROWS} LIMIT ?`).all(BATCH);
  for (const day of new Set(rows.map((row) => row.day))) {
    const ofDay = rows.filter((row) => row.day === day);
    for (const dimension of DIMENSIONS) addToSummaries(sql, dimension, day, ofDay);
  }
  sql("UPDATE ledger SET rolled_up_to = max(rolled_up_to, ?)").run(rows.at(-1)?.id ?? 0);
}

function addToSummaries(sql: Sql, dimension: Dimension, day: string, rows: readonly StoredRow[]): void {
  const select = sql<{ tally: string }>("SELECT tally FROM summaries WHERE dimension = ? AND name = ? AND day = ?");
  const replace = sql("REPLACE INTO summaries VALUES (?, ?, ?, ?, ?)");
  const lastIds = new Map(rows.map((row) => [row[dimension], row.id]));
  for (const [name, tally] of addRows(new Map(), dimension, rows)) {
    const known = select.get(dimension, name, day);
    if (known) addTally(tally, JSON.parse(known.tally));
    replace.run(dimension, day, name, lastIds.get(name), JSON.stringify(tally));
  }
}

function addRows(tallies: Map<string, Tally>, dimension: Dimension, rows: Iterable<StoredRow>): Map<string, Tally> {
  for (const row of rows) {
    const name = row[dimension];
    if (name !== null) addRow(tallyIn(tallies, name), row);
  }
  return tallies;
}

/** A moment, and the day that it lies in. */
export interface Since {
  readonly time: number;
  readonly day: Period;
}

/** The summaries plus the rows that are not in them yet. It writes nothing, so it works on a full disk. */
export function readTallies(sql: Sql, dimension: Dimension, since?: Since): Map<string, Tally> {
  const tallies = addRows(new Map(), dimension, sql<StoredRow>(`${NEW_ROWS} AND at >= ?`).iterate(since?.time ?? 0));
  let firstDay = since?.day.name ?? "";
  if (since && splitsDay(sql, since)) {
    addRows(tallies, dimension, restOfDay(sql, since));
    // Sorts after this day, and before the next.
    firstDay += "+";
  }
  const summaries = sql<{ name: string; tally: string }>(`
    SELECT name, tally FROM summaries INDEXED BY sqlite_autoindex_summaries_1
    WHERE dimension = @dimension AND day >= @firstDay AND name IN (SELECT value FROM json_each(@names))`);
  const names = JSON.stringify(latestNames(sql, dimension, firstDay));
  for (const { name, tally } of summaries.iterate({ dimension, firstDay, names })) {
    addTally(tallyIn(tallies, name), JSON.parse(tally));
  }
  return tallies;
}

function latestNames(sql: Sql, dimension: Dimension, firstDay: string): string[] {
  const latest = sql<{ name: string }>(
    "SELECT name FROM summaries WHERE dimension = ? AND day >= ? ORDER BY day DESC, last_id DESC",
  );
  const names = new Set<string>();
  for (const { name } of latest.iterate(dimension, firstDay)) {
    if (names.add(name).size >= MAX_GROUPS && dimension !== "day") break;
  }
  return [...names];
}

/** Part of a day can be told apart only while its rows are kept. */
function splitsDay(sql: Sql, { time, day }: Since): boolean {
  return time > day.start && sql("SELECT 1 FROM attempts WHERE id < ?").get(time * 1000) !== undefined;
}

function restOfDay(sql: Sql, { time, day }: Since): Iterable<StoredRow> {
  const rows = sql<StoredRow>(`
    SELECT * FROM attempts WHERE at >= @time AND day = @day AND id >= @time * 1000
      AND id <= (SELECT last_id FROM summaries WHERE dimension = 'day' AND name = @day)`);
  return rows.iterate({ time, day: day.name });
}

/** The id up to which rows are too old, or too many, to keep. */
function pruneHorizon(sql: Sql): number {
  const days = sql<{ last_id: number; attempts: number }>(`
    SELECT last_id, tally ->> '$.sums.attempts' AS attempts FROM summaries
    WHERE dimension = 'day' ORDER BY day DESC LIMIT ?`).all(ROW_DAYS);
  const tooOld = (Date.now() - ROW_DAYS * DAY_MS) * 1000;
  let newer = 0;
  for (const { last_id, attempts } of days) {
    if (newer >= MAX_ROWS) return Math.max(tooOld, last_id);
    newer += attempts;
  }
  return tooOld;
}

/** Deletes a batch of what is no longer kept, and tells whether there may be more. Rows live on in the summaries. */
export function prune(sql: Sql): boolean {
  const rows = sql(`
    DELETE FROM attempts WHERE id IN (
      SELECT id FROM attempts WHERE id <= min(?, (SELECT rolled_up_to FROM ledger)) LIMIT ?)`);
  if (rows.run(pruneHorizon(sql), BATCH * 20).changes > 0) return true;
  for (const dimension of DIMENSIONS) {
    const oldest = new Date(Date.now() - SUMMARY_DAYS[dimension] * DAY_MS).toISOString().slice(0, 10);
    sql("DELETE FROM summaries WHERE dimension = ? AND day < ?").run(dimension, oldest);
  }
  sql("DELETE FROM accounts WHERE expires_at < ? AND held = 0").run(Date.now());
  return false;
}
