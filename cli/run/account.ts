import { randomBytes } from "node:crypto";
import type { LedgerTotals, UsageReport } from "../../src/budget/index.ts";
import { messageOf } from "../../src/chat/index.ts";
import { ConfigError } from "../../src/config/index.ts";
import type { KeyInfo } from "../../src/server/access/index.ts";
import { plural } from "../../src/wording/index.ts";
import { compact, usd } from "../format.ts";
import { note } from "../output.ts";
import { ApiError, type ProxyApi } from "../proxy-api.ts";
import { savingsLine, sentTokens, sharesLine } from "../usage-views.ts";

/** The key that an agent runs under. */
export interface Account {
  readonly key: string;
  /** Ends the key, and says what was spent with it. Never rejects. */
  close(): Promise<void>;
}

export interface Terms {
  readonly agent: string;
  readonly model: string;
  readonly project?: string;
  readonly budget?: number;
}

/**
 * A key for this run alone. It tells the run's spending from that of other agents, and since it may read one project
 * only, it names that project for an agent that cannot send headers.
 */
export async function openAccount(api: ProxyApi, { agent, model, project, budget }: Terms): Promise<Account> {
  const grant = {
    name: `run-${agent}-${randomBytes(3).toString("hex")}`,
    temporary: true,
    // These two are promises, which must hold even when the agent names a model of its own.
    models: model === "local" || model === "free" ? [model] : undefined,
    daily_usd: budget,
    monthly_usd: budget,
    // Full injection refuses a request that has no project.
    ...(project ? { projects: [project] } : { inject: "off" }),
  };
  try {
    const made = await api.post<KeyInfo & { key: string }>("/admin/keys", grant);
    return { key: made.key, close: () => settle(api, made) };
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 403 && api.key)) throw error;
    if (budget !== undefined) throw new ConfigError("--budget needs the proxy's master key, and this is a client key.");
    return { key: api.key, close: async () => note("deltaproxy: only the master key can see what a run cost.") };
  }
}

async function settle(api: ProxyApi, { name, created_at }: KeyInfo): Promise<void> {
  await api.del(`/admin/keys/${name}`).catch((error: unknown) => {
    const gone = error instanceof ApiError && error.status === 404;
    if (!gone) note(`deltaproxy: the run's key still works. End it with: deltaproxy keys revoke ${name}`);
  });
  try {
    const { total } = await api.get<UsageReport>(`/admin/usage?key=${name}&since=${created_at}`);
    for (const line of summary(total)) note(line);
  } catch (error) {
    note(`deltaproxy: cannot tell what this run cost. ${messageOf(error)}`);
  }
}

function summary(total: LedgerTotals): string[] {
  if (total.attempts === 0) return ["deltaproxy: this run called no model through the proxy, and cost $0.00."];
  const tokens = `${compact(sentTokens(total))} tokens in, ${compact(total.tokens.output)} out`;
  const failed = total.failures > 0 ? `; ${plural(total.failures, "attempt")} failed or cancelled` : "";
  const [savings = "Net savings: $0.00."] = savingsLine(total);
  return [
    `deltaproxy: this run cost ${usd(total.cost_usd)} (${plural(total.requests, "request")}; ${tokens}${failed}).`,
    `  ${savings}`,
    `  ${sharesLine(total)}`,
  ];
}
