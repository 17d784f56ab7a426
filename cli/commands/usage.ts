import type { Dimension, Ledger, LedgerEntry, UsageReport } from "../../src/budget/index.ts";
import { NO_LOG } from "../../src/chat/index.ts";
import { type Config, loadConfig } from "../../src/config/index.ts";
import { print, printJson } from "../output.ts";
import type { ProxyFlags } from "../proxy-api.ts";
import { runningProxy } from "../reach.ts";
import { attemptsCsv, attemptsTable, reportCsv, reportTable } from "../usage-views.ts";

export interface UsageFlags extends ProxyFlags {
  readonly by: Dimension;
  readonly since: string;
  readonly recent?: number;
  readonly json?: boolean;
  readonly csv?: boolean;
}

type Usage = UsageReport | { readonly attempts: readonly LedgerEntry[] };

/** `deltaproxy usage` */
export async function usage(flags: UsageFlags): Promise<void> {
  const { by, since, recent } = flags;
  const query = new URLSearchParams(recent ? { limit: String(recent) } : { by, since });
  const api = await runningProxy(flags);
  const found = await (api?.get<Usage>(`/admin/usage${recent ? "/recent" : ""}?${query}`) ?? fromDisk(flags, query));
  if (flags.json) printJson(found);
  else if ("attempts" in found) print((flags.csv ? attemptsCsv : attemptsTable)(found.attempts));
  else print((flags.csv ? reportCsv : reportTable)(found));
}

/** With no proxy running, the ledger is read where it lies, and no endpoint is contacted. */
async function fromDisk(flags: UsageFlags, query: URLSearchParams): Promise<Usage> {
  const [{ Budget, recentUsage, usageReport }, { openDatabase }] = await Promise.all([
    import("../../src/budget/index.ts"),
    import("../open-database.ts"),
  ]);
  const config = settings(flags.config);
  const database = openDatabase(config);
  try {
    const ledger: Ledger = new Budget({ config, state: { database }, log: NO_LOG }).ledger;
    return flags.recent ? recentUsage(ledger, query) : usageReport(ledger, query);
  } finally {
    database.close();
  }
}

/** Only the whole file has the time zone, but a provider's key that is not set here must not stop a report. */
function settings(configFile?: string): Config {
  try {
    return loadConfig({ configFile }).config;
  } catch {
    return loadConfig({ configFile, asClient: true }).config;
  }
}
