export { Budget, type BudgetOptions } from "./budget.ts";
export { Calendar, DAY_MS, type Periods } from "./calendar.ts";
export type { Percentiles } from "./ledger/histogram.ts";
export type { Ledger, ReportQuery } from "./ledger/ledger.ts";
export { DIMENSIONS, type Dimension } from "./ledger/summaries.ts";
export type { LedgerEntry, LedgerTotals, ReportLine, Spend } from "./ledger/views.ts";
export { costOf, formatUsd, toMicros, toUsd } from "./money.ts";
export { isFree, ratesOf } from "./rates.ts";
export * from "./types.ts";
