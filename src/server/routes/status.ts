import { sendJson, sendText } from "../http/respond.ts";
import type { Route, Visit } from "../http/route.ts";
import { readiness } from "../monitoring/readiness.ts";
import { stateMetrics } from "../monitoring/state-metrics.ts";

const PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

export const STATUS_ROUTES: readonly Route[] = [
  { method: "GET", path: "/health", level: "open", handle: () => ({ status: "ok" }) },
  { method: "GET", path: "/health/detailed", level: "client", handle: sendReadiness },
  { method: "GET", path: "/metrics", level: "client", handle: sendMetrics },
  { method: "GET", path: "/v1/budget", level: "client", handle: ({ app, client }) => app.budget.status(client) },
];

function sendReadiness({ app, response }: Visit): void {
  const report = readiness(app);
  sendJson(response, report.status === "unavailable" ? 503 : 200, report);
}

async function sendMetrics({ app, response }: Visit): Promise<void> {
  const texts = await Promise.all([app.metrics.text(), stateMetrics(app)]);
  sendText(response, 200, texts.join("\n"), { "content-type": PROMETHEUS_TEXT });
}
