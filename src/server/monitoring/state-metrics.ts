import type { BudgetStatus } from "../../budget/index.ts";
import type { EndpointStatus } from "../../endpoints/index.ts";
import type { App } from "../app.ts";
import { VERSION } from "../version.ts";
import { MetricSet } from "./metric-set.ts";
import { readiness } from "./readiness.ts";

const BREAKER_STATES = ["closed", "open", "half_open"] as const;

/** The proxy's state now. It is read anew for each scrape, so it costs requests nothing and no old series lingers. */
export async function stateMetrics(app: App): Promise<string> {
  const set = new MetricSet();
  // While the books cannot be read, their gauges are absent rather than zero.
  const budget = await app.budget.status().catch(() => undefined);
  if (budget) describeBudget(set, budget);
  describeReadiness(set, app);
  describeEndpoints(set, app.fleet.status());
  set.gauge("deltaproxy_requests_in_flight", "Model requests being served or waiting.").set(app.activity.liveCount);
  set.gauge("deltaproxy_requests_waiting", "Model requests queued at server.max_concurrent.").set(app.gate.waiting);
  describeProcess(set, app.startedAt);
  return set.text();
}

function describeBudget(set: MetricSet, budget: BudgetStatus): void {
  const limit = set.gauge("deltaproxy_budget_limit_usd", "The overall cap.", "period");
  const spent = set.gauge("deltaproxy_budget_spent_usd", "Spent in this period, across restarts.", "period");
  const held = set.gauge("deltaproxy_budget_held_usd", "Held for calls under way.", "period");
  for (const period of ["daily", "monthly"] as const) {
    limit.set({ period }, budget[period].limit_usd);
    spent.set({ period }, budget[period].spent_usd);
    held.set({ period }, budget[period].held_usd);
  }
}

function describeReadiness(set: MetricSet, app: App): void {
  const { status, endpoints, database, redis, config } = readiness(app);
  set.gauge("deltaproxy_ready", "1 while some model can serve.").set(Number(status !== "unavailable"));
  const ready = set.gauge("deltaproxy_endpoint_ready", "1 while one of its models can serve.", "endpoint");
  for (const each of endpoints) if (each.health !== "disabled") ready.set({ endpoint: each.name }, Number(each.ready));
  const ok = set.gauge("deltaproxy_part_ok", "0 while a store fails or the last reload was refused.", "part");
  for (const [part, state] of Object.entries({ database, redis, config })) {
    if (state) ok.set({ part }, Number(state.ok));
  }
}

function describeEndpoints(set: MetricSet, endpoints: readonly EndpointStatus[]): void {
  const running = set.gauge("deltaproxy_queue_running", "Calls that an endpoint is running.", "endpoint");
  const waiting = set.gauge("deltaproxy_queue_waiting", "Calls that wait for an endpoint.", "endpoint");
  const breakers = set.gauge("deltaproxy_breaker_state", "1 for the state that it is in.", "endpoint", "state");
  for (const { name: endpoint, queue, breaker } of endpoints) {
    running.set({ endpoint }, queue.running);
    waiting.set({ endpoint }, queue.waiting);
    for (const state of BREAKER_STATES) breakers.set({ endpoint, state }, Number(breaker.state === state));
  }
}

/** Under the names that every Prometheus client uses, so that stock dashboards find them. */
function describeProcess(set: MetricSet, startedAt: number): void {
  const { user, system } = process.cpuUsage();
  set.counter("process_cpu_seconds_total", "User and system CPU time.").inc((user + system) / 1e6);
  set.gauge("process_resident_memory_bytes", "Resident memory.").set(process.memoryUsage.rss());
  set.gauge("process_start_time_seconds", "When the proxy started, since the epoch.").set(startedAt / 1000);
  set.gauge("deltaproxy_build_info", "Always 1.", "version").set({ version: VERSION }, 1);
}
