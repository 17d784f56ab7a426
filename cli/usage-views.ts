import type { LedgerEntry, LedgerTotals, ReportLine, Spend, UsageReport } from "../src/budget/index.ts";
import { plural } from "../src/wording/index.ts";
import { type Cell, csv } from "./csv.ts";
import { compact, duration, localTime, percent, usd } from "./format.ts";
import { table } from "./table.ts";

const SPEND_COLUMNS: Readonly<Record<string, (spend: Spend) => Cell>> = {
  cost_usd: ({ cost_usd }) => cost_usd,
  saved_usd: ({ saved_usd }) => saved_usd,
  saved_tokens: ({ saved_tokens }) => saved_tokens,
  input_tokens: ({ tokens }) => tokens.input,
  cache_read_tokens: ({ tokens }) => tokens.cache_read,
  cache_write_tokens: ({ tokens }) => tokens.cache_write + tokens.cache_write_1h,
  output_tokens: ({ tokens }) => tokens.output,
};

/** All that was sent, cached or not. */
export function sentTokens({ tokens }: Spend): number {
  return tokens.input + tokens.cache_read + tokens.cache_write + tokens.cache_write_1h;
}

/** Such as `Net savings: $0.31 and 90k tokens (fold $0.33, inject -$0.02).`, unless no source did anything. */
export function savingsLine({ savings, saved_usd, saved_tokens }: Spend): string[] {
  const sources = Object.entries(savings).filter(([, saved]) => saved.usd !== 0 || saved.tokens !== 0);
  const parts = sources.map(([source, saved]) => `${source} ${usd(saved.usd)}`).join(", ");
  return parts ? [`Net savings: ${usd(saved_usd)} and ${compact(saved_tokens)} tokens (${parts}).`] : [];
}

export function sharesLine({ local_share, prompt_cache_share }: LedgerTotals): string {
  const [local, cached] = [local_share, prompt_cache_share].map(percent);
  return `${local} of requests ran locally, and ${cached} of input was read from prompt caches.`;
}

export function reportTable({ by, since, lines, total }: UsageReport): string {
  const period = since ? ` since ${localTime(since).slice(0, 16)}` : "";
  if (lines.length === 0) return `No requests${period}.`;
  const row = (name: string, line: LedgerTotals): (string | number)[] => [
    name,
    line.requests,
    compact(sentTokens(line)),
    compact(line.tokens.output),
    usd(line.cost_usd),
    usd(line.saved_usd),
    ...(["p50", "p95", "p99"] as const).map((rank) => duration(line.latency_ms?.[rank])),
  ];
  const head = [by.replace(/^./, (first) => first.toUpperCase()), "Requests", "In", "Out", "Cost", "Saved"];
  return [
    table([...head, "p50", "p95", "p99"], [...lines.map((line) => row(line.name, line)), row("Total", total)]),
    "",
    `${plural(total.attempts, "attempt")}${period}: ${total.failures} failed, ${total.estimated} with estimated usage.`,
    sharesLine(total),
    ...savingsLine(total),
  ].join("\n");
}

export function reportCsv({ by, lines }: UsageReport): string {
  return csv<ReportLine>(
    {
      [by]: (line) => line.name,
      ...fields<ReportLine>("requests", "attempts", "failures", "estimated"),
      ...SPEND_COLUMNS,
      p50_ms: (line) => line.latency_ms?.p50,
      p95_ms: (line) => line.latency_ms?.p95,
      p99_ms: (line) => line.latency_ms?.p99,
    },
    lines,
  );
}

export function attemptsTable(attempts: readonly LedgerEntry[]): string {
  if (attempts.length === 0) return "No requests yet.";
  const rows = attempts.map((attempt) => [
    localTime(attempt.at).slice(5),
    attempt.agent,
    attempt.model,
    attempt.estimated ? `${attempt.outcome} (estimated)` : attempt.outcome,
    compact(sentTokens(attempt)),
    compact(attempt.tokens.output),
    usd(attempt.cost_usd),
    duration(attempt.total_ms),
  ]);
  return table(["When", "Agent", "Model", "Outcome", "In", "Out", "Cost", "Took"], rows);
}

export function attemptsCsv(attempts: readonly LedgerEntry[]): string {
  return csv<LedgerEntry>(
    {
      time: ({ at }) => new Date(at).toISOString(),
      ...fields<LedgerEntry>("request_id", "trace_id", "kind", "key", "agent", "conversation", "tier", "model"),
      ...fields<LedgerEntry>("reason", "outcome", "estimated"),
      ...SPEND_COLUMNS,
      total_ms: ({ total_ms }) => Math.round(total_ms),
    },
    attempts,
  );
}

/** Columns that show a field as it is. */
function fields<Row>(...names: (keyof Row & string)[]): Record<string, (row: Row) => Cell> {
  return Object.fromEntries(names.map((name) => [name, (row: Row) => row[name] as Cell]));
}
