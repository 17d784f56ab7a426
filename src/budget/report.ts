import { HOUR_MS, ProxyError } from "../chat/index.ts";
import type { Calendar } from "./calendar.ts";
import type { Ledger } from "./ledger/ledger.ts";
import type { Dimension } from "./ledger/summaries.ts";
import type { LedgerEntry, LedgerTotals, ReportLine } from "./ledger/views.ts";

/** What `GET /admin/usage` and `deltaproxy usage` show. */
export interface UsageReport {
  readonly by: Dimension;
  /** ISO 8601, or `null` for all time. */
  readonly since: string | null;
  readonly lines: readonly ReportLine[];
  readonly total: LedgerTotals;
}

/** Takes `by` and `since`, and `key` for that key's line alone. */
export function usageReport(ledger: Ledger, query: URLSearchParams): UsageReport {
  const key = query.get("key");
  const by = (key ? "key" : (query.get("by") ?? "day")) as Dimension;
  const since = startOf(query.get("since") ?? "30d", ledger.calendar);
  const lines = ledger.report({ by, since }).filter(({ name }) => !key || name === key);
  const total = key ? (lines[0] ?? ledger.totals(Number.MAX_SAFE_INTEGER)) : ledger.totals(since);
  return { by, since: since === undefined ? null : new Date(since).toISOString(), lines, total };
}

/** Takes `limit`. */
export function recentUsage(ledger: Ledger, query: URLSearchParams): { attempts: readonly LedgerEntry[] } {
  const limit = query.get("limit") ?? "100";
  if (!/^[1-9]\d*$/.test(limit)) throw new ProxyError("invalid_request", "limit must be a whole number from 1.");
  return { attempts: ledger.recent(Number(limit)) };
}

/** Days are whole ones of the budget's time zone, so that a report agrees with the caps. */
function startOf(since: string, calendar: Calendar): number | undefined {
  if (since === "all") return undefined;
  if (since === "month") return calendar.now().month.start;
  const [, count, unit] = /^([1-9]\d{0,3})([dh])$/.exec(since === "today" ? "1d" : since) ?? [];
  if (unit === "h") return Date.now() - Number(count) * HOUR_MS;
  if (unit === "d") return calendar.startOf(calendar.daysAgo(Number(count) - 1));
  const [, date, clock] = /^([12]\d{3}-\d\d-\d\d)(T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/.exec(since) ?? [];
  // Date.parse takes 30 February for a day in March.
  if (date && new Date(date).toJSON()?.startsWith(date) && !Number.isNaN(Date.parse(since))) {
    return clock ? Date.parse(since) : calendar.startOf(date);
  }
  const forms = "today, month, all, a span such as 7d or 12h, or a date such as 2026-12-01";
  throw new ProxyError("invalid_request", `A report cannot start at "${since.slice(0, 50)}". Give ${forms}.`);
}
