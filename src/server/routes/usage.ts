import { setTimeout as sleep } from "node:timers/promises";
import {
  type Dimension,
  type Ledger,
  type LedgerEntry,
  type LedgerTotals,
  type ReportLine,
  toUsd,
} from "../../budget/index.ts";
import { ProxyError, promptTokens } from "../../chat/index.ts";
import type { Activity, RequestRecord } from "../../pipeline/index.ts";
import type { Route, Visit } from "../route.ts";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** A client has its whole reply, or has hung up, a moment before the request is settled. */
const SETTLE_MS = 2000;

export const USAGE_ROUTES: readonly Route[] = [
  {
    method: "GET",
    path: "/admin/usage",
    level: "admin",
    async handle({ app, query }) {
      const key = query.get("key");
      if (key) await settled(app.activity, (record) => record.key === key);
      return usageReport(app.budget.ledger, query, app.config.budget.time_zone);
    },
  },
  {
    method: "GET",
    path: "/admin/usage/recent",
    level: "admin",
    handle: ({ app, query }) => recentUsage(app.budget.ledger, query),
  },
  { method: "GET", path: "/v1/usage/:id", level: "client", handle: receipt },
];

export interface UsageReport {
  readonly by: Dimension;
  /** ISO 8601, or `null` for all time. */
  readonly since: string | null;
  readonly lines: readonly ReportLine[];
  readonly total: LedgerTotals;
}

/** What one request cost, all its attempts together. A stream has no place to say so. */
export interface Receipt {
  readonly model?: string;
  readonly tier?: string;
  readonly cache: string;
  readonly cost_usd: number;
  readonly input_tokens?: number;
  readonly output_tokens?: number;
  readonly saved_tokens: number;
  readonly elapsed_ms: number;
}

/** Takes `by` and `since`, and `key` for that key's line alone. */
export function usageReport(ledger: Ledger, query: URLSearchParams, timeZone?: string): UsageReport {
  const key = query.get("key");
  const by = (key ? "key" : (query.get("by") ?? "day")) as Dimension;
  const since = startOf(query.get("since") ?? "30d", timeZone);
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

async function receipt({ app, client, params }: Visit): Promise<Receipt> {
  const isMeant = ({ id, key }: RequestRecord): boolean => id === params.id && key === client.name;
  await settled(app.activity, isMeant);
  const record = app.activity.list().find((each) => isMeant(each) && each.outcome !== "live");
  if (!record) throw new ProxyError("not_found", "No request of this key with that x-request-id has lately ended.");
  const { model, tier, cache, usage } = record;
  return {
    ...{ model, tier, cache },
    cost_usd: toUsd(record.cost),
    input_tokens: usage && promptTokens(usage),
    output_tokens: usage?.output,
    saved_tokens: record.savedTokens,
    elapsed_ms: Math.round(record.totalMs ?? 0),
  };
}

async function settled(activity: Activity, isMeant: (record: RequestRecord) => boolean): Promise<void> {
  const isLive = (record: RequestRecord): boolean => record.outcome === "live" && isMeant(record);
  for (const end = Date.now() + SETTLE_MS; activity.list().some(isLive) && Date.now() < end; ) await sleep(20);
}

/** Days are whole ones of the budget's time zone, so that a report agrees with the caps. */
function startOf(since: string, timeZone?: string): number | undefined {
  if (since === "all") return undefined;
  const now = Date.now();
  const wallClock = (time: number): number => Date.parse(`${new Date(time).toLocaleString("sv", { timeZone })}Z`);
  const fromWallClock = (shown: number): number => {
    const guess = 2 * shown - wallClock(shown);
    return guess + shown - wallClock(guess);
  };
  const today = Math.floor(wallClock(now) / DAY_MS) * DAY_MS;
  if (since === "month") return fromWallClock(new Date(today).setUTCDate(1));
  const [, count, unit] = /^([1-9]\d{0,3})([dh])$/.exec(since === "today" ? "1d" : since) ?? [];
  if (unit === "h") return now - Number(count) * HOUR_MS;
  if (unit === "d") return fromWallClock(today - (Number(count) - 1) * DAY_MS);

  const [, date, clock] = /^([12]\d{3}-\d\d-\d\d)(T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/.exec(since) ?? [];
  // Date.parse takes 30 February for a day in March.
  if (date && new Date(date).toJSON()?.startsWith(date) && !Number.isNaN(Date.parse(since))) {
    return clock ? Date.parse(since) : fromWallClock(Date.parse(date));
  }
  const forms = "today, month, all, a span such as 7d or 12h, or a date such as 2026-12-01";
  throw new ProxyError("invalid_request", `A report cannot start at "${since.slice(0, 50)}". Give ${forms}.`);
}
