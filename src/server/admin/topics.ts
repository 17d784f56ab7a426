import { toUsd } from "../../budget/index.ts";
import type { EndpointStatus } from "../../endpoints/index.ts";
import type { RequestRecord } from "../../pipeline/index.ts";
import type { App } from "../app.ts";
import { VERSION } from "../version.ts";
import { hostSampler } from "./host.ts";
import { masker } from "./mask.ts";
import { settingsInForce } from "./settings.ts";
import { spending, totalsToday } from "./spending.ts";
import type { RequestView, Status, Topic, Topics } from "./types.ts";

const MAX_REQUESTS = 400;

interface Source<Data> {
  /** How often the feed looks. The dearer a topic is to read, the rarer. */
  readonly everyMs: number;
  read(app: App): Data | Promise<Data>;
}

export const TOPICS: { readonly [Name in Topic]: Source<Topics[Name]> } = {
  status: { everyMs: 1000, read: status },
  traffic: { everyMs: 1000, read: (app) => ({ today: totalsToday(app), ...app.traffic.series() }) },
  host: { everyMs: 2000, read: hostSampler() },
  requests: { everyMs: 500, read: (app) => ({ requests: requests(app) }) },
  context: { everyMs: 1000, read: async (app) => ({ ...(await app.projects.summary()), stats: app.context.stats() }) },
  spending: { everyMs: 3000, read: spending },
  logs: { everyMs: 500, read: ({ config, logBook }) => ({ level: config.log.level, lines: logBook.recent() }) },
  settings: { everyMs: 1000, read: (app) => ({ file: app.loaded.file, settings: settingsInForce(app) }) },
};

/** It answers while the store is down, since that is when it is needed most. */
async function status(app: App): Promise<Status> {
  const [budget, pairing] = await Promise.all([
    app.budget.status().catch(() => undefined),
    app.access.pairing.pending().catch(() => []),
  ]);
  const mask = masker(app);
  return {
    version: VERSION,
    now: Date.now(),
    started_at: app.startedAt,
    needs_key: Boolean(app.config.server.api_key),
    live_requests: app.activity.liveCount,
    endpoints: app.fleet.status().map((endpoint) => withUrl(endpoint, mask(endpoint.url))),
    primary: app.config.routing.primary,
    budget,
    pairing,
    config_problem: app.configProblem && mask(app.configProblem),
  };
}

/** Errors and warnings quote the URL too. */
function withUrl(endpoint: EndpointStatus, url: string): EndpointStatus {
  if (url === endpoint.url) return endpoint;
  const replace = (_: string, value: unknown) =>
    typeof value === "string" ? value.split(endpoint.url).join(url) : value;
  return JSON.parse(JSON.stringify(endpoint, replace));
}

function requests({ activity }: App): RequestView[] {
  const ended = ({ outcome }: RequestRecord): number => Number(outcome !== "live");
  const liveFirst = activity.list().sort((a, b) => ended(a) - ended(b));
  return liveFirst.slice(0, MAX_REQUESTS).map(toView);
}

function toView(record: RequestRecord): RequestView {
  const { id, api, key, agent, conversation, outcome, error, tier, model, reasons, attempts, notes, cache } = record;
  return {
    id,
    api,
    key,
    agent,
    conversation,
    outcome,
    error,
    tier,
    model,
    reasons,
    attempts,
    notes,
    cache,
    trace_id: record.traceId,
    started_at: record.startedAt,
    requested: record.requested,
    usage: record.usage,
    cost_usd: toUsd(record.cost),
    saved_tokens: record.savedTokens,
    saved_usd: toUsd(Object.values(record.savings ?? {}).reduce((sum, { micros }) => sum + micros, 0)),
    first_content_ms: record.firstContentMs,
    total_ms: record.totalMs ?? performance.now() - record.clock,
  };
}
