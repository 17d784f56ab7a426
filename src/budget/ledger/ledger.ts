import { DAY_MS, HOUR_MS, ProxyError } from "../../chat/index.ts";
import type { SqliteStore } from "../../store/index.ts";
import type { Calendar } from "../calendar.ts";
import { insertRow, type Row } from "./row.ts";
import { DIMENSIONS, type Dimension, hasRowsToRollUp, prune, readTallies, rollUp } from "./summaries.ts";
import { addTally, emptyTally, type Tally } from "./tally.ts";
import { type LedgerEntry, type LedgerTotals, type ReportLine, toEntry, toTotals } from "./views.ts";

const MAX_RECENT = 10_000;
const PRUNE_EVERY_MS = HOUR_MS;

export interface ReportQuery {
  readonly by: Dimension;
  /** In milliseconds since 1970. */
  readonly since?: number;
}

/** One row for each attempt that this data folder's proxies made. Methods throw `unavailable` as the database does. */
export class Ledger {
  readonly #database: SqliteStore;
  readonly #calendar: () => Calendar;
  #pruneAt = 0;

  constructor(database: SqliteStore, calendar: () => Calendar) {
    this.#database = database;
    this.#calendar = calendar;
  }

  /** Where its days and months turn. */
  get calendar(): Calendar {
    return this.#calendar();
  }

  /** The latest attempts, newest first. */
  recent(limit: number): LedgerEntry[] {
    const count = Math.min(MAX_RECENT, limit > 0 ? Math.floor(limit) : 0);
    const rows = this.#database.read((sql) => sql<Row>("SELECT * FROM attempts ORDER BY id DESC LIMIT ?").all(count));
    return rows.map(toEntry);
  }

  /** Days come oldest first, and anything else dearest first. */
  report({ by, since }: ReportQuery): ReportLine[] {
    if (!DIMENSIONS.includes(by)) {
      throw new ProxyError("invalid_request", `Usage cannot be reported by that. Use one of ${DIMENSIONS.join(", ")}.`);
    }
    const lines = [...this.#tallies(by, since)].map(([name, tally]) => ({ name, ...toTotals(tally) }));
    lines.sort((a, b) => (a.name < b.name ? -1 : 1));
    return by === "day" ? lines : lines.sort((a, b) => b.cost_usd - a.cost_usd || b.requests - a.requests);
  }

  totals(since?: number): LedgerTotals {
    const total = emptyTally();
    for (const tally of this.#tallies("day", since).values()) addTally(total, tally);
    return toTotals(total);
  }

  /** Enters an attempt that had no hold. */
  append(row: Row): void {
    this.#database.write((sql) => insertRow(sql, row));
  }

  /** Does one short step of rolling up or pruning, and tells whether there may be more to do. */
  tend(): boolean {
    if (this.#database.read(hasRowsToRollUp)) {
      this.#database.write(rollUp);
      return true;
    }
    if (Date.now() < this.#pruneAt) return false;
    if (this.#database.write(prune)) return true;
    this.#pruneAt = Date.now() + PRUNE_EVERY_MS;
    return false;
  }

  #tallies(dimension: Dimension, since?: number): Map<string, Tally> {
    if (since !== undefined && !Number.isFinite(since)) {
      throw new ProxyError("invalid_request", "The start of a report must be a time. Give a date such as 2026-12-01.");
    }
    const time = since === undefined ? undefined : Math.min(Math.max(0, since), Date.now() + 2 * DAY_MS);
    const from = time === undefined ? undefined : { time, day: this.calendar.dayAt(time) };
    return this.#database.snapshot((sql) => readTallies(sql, dimension, from));
  }
}
