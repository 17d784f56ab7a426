import type { LedgerTotals, Periods } from "../../budget/index.ts";
import { DAY_MS } from "../../chat/index.ts";
import type { App } from "../app.ts";
import type { Spending } from "./types.ts";

const DAYS = 90;
const AVERAGED_DAYS = 7;
const MAX_NAMES = 50;

export function totalsToday({ budget: { ledger } }: App): LedgerTotals {
  return ledger.totals(ledger.calendar.now().day.start);
}

export function spending({ budget: { ledger } }: App): Spending {
  const { calendar } = ledger;
  const periods = calendar.now();
  const since = calendar.startOf(calendar.daysAgo(DAYS));
  const costs = new Map(ledger.report({ by: "day", since }).map(({ name, cost_usd }) => [name, cost_usd]));
  const days = Array.from({ length: DAYS }, (_, index) => {
    const day = calendar.daysAgo(DAYS - 1 - index);
    return { day, cost_usd: costs.get(day) ?? 0 };
  });
  const month = (by: keyof Spending["by"]) => ledger.report({ by, since: periods.month.start }).slice(0, MAX_NAMES);
  const sinceFirstUse = days.slice(days.findIndex(({ day }) => costs.has(day)));
  return {
    days,
    by: { model: month("model"), key: month("key"), agent: month("agent") },
    forecast_usd: forecast(sinceFirstUse, periods),
  };
}

/** Today counts as a whole day. Scaling up its first minutes would give wild figures. */
function forecast(days: Spending["days"], { day, month }: Periods): number {
  const total = (some: Spending["days"]): number => some.reduce((sum, { cost_usd }) => sum + cost_usd, 0);
  const recent = days.slice(-AVERAGED_DAYS);
  const daysLeft = Math.round((month.end - day.end) / DAY_MS);
  return total(days.filter((each) => each.day.startsWith(month.name))) + (total(recent) / recent.length) * daysLeft;
}
