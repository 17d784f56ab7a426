import { setTimeout as sleep } from "node:timers/promises";
import { recentUsage, toUsd, usageReport } from "../../budget/index.ts";
import { ProxyError, promptTokens } from "../../chat/index.ts";
import type { Activity, RequestRecord } from "../../pipeline/index.ts";
import type { Route, Visit } from "../http/route.ts";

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
      return usageReport(app.budget.ledger, query);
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

async function receipt({ app, client, params }: Visit): Promise<Receipt> {
  const isMeant = ({ id, key }: RequestRecord): boolean => id === params.id && key === client.name;
  await settled(app.activity, isMeant);
  const record = app.activity.list().find((each) => isMeant(each) && each.outcome !== "live");
  if (!record) throw new ProxyError("not_found", "No request of this key with that x-request-id has lately ended.");
  const { model, tier, cache, usage } = record;
  return {
    model,
    tier,
    cache,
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
