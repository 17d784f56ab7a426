import type { Member } from "./member.ts";
import type { EndpointStatus, ModelStatus } from "./status.ts";
import type { Model } from "./types.ts";
import { warningsFor } from "./warnings.ts";

/** What can be shown of an endpoint. */
export function reportOn(member: Member): EndpointStatus {
  const { settings, placement, catalog, record, monitor } = member;
  const { name, provider, url, local } = settings.endpoint;
  const now = Date.now();
  const models = catalog.models.map((model) => modelStatus(member, model));
  const chatting = catalog.models.filter((model) => model.capabilities.has("chat")).map(({ id }) => id);
  const inUse = new Set(catalog.models.map(({ id }) => catalog.entry(id)?.id));
  const outage = monitor.reachable === false ? monitor.failure : undefined;
  return {
    name,
    provider,
    protocol: settings.protocol,
    url,
    local,
    discovered: placement.discovered,
    keyVariable: placement.keyVariable,
    enabled: member.enabled,
    priority: member.priority,
    configuredPriority: placement.priority,
    health: healthOf(member, now),
    lastError: outage ? { message: outage.error.message, at: outage.at } : record.lastError,
    breaker: record.breakerStatus(chatting, now),
    keys: member.keys.keys.filter((key) => key.secret || key.meters.length > 0).map((key) => key.status(now)),
    queue: member.queue.status(),
    calls: record.calls,
    failures: record.failures,
    ...record.speed,
    models,
    loadedModels: [...member.loaded],
    retiredModels: catalog.retired(),
    newModels: member.arrivals.filter((id) => !inUse.has(id)),
    warnings: member.enabled ? warningsFor(member, now) : [],
  };
}

function modelStatus(member: Member, model: Model): ModelStatus {
  const { id, ref, tier, local, contextWindow, maxOutputTokens } = model;
  const obstacle = member.standing(model).obstacle?.reason;
  return { id, ref, tier, local, contextWindow, maxOutputTokens, capabilities: [...model.capabilities], obstacle };
}

function healthOf(member: Member, now: number): EndpointStatus["health"] {
  if (!member.enabled) return "disabled";
  const { reachable } = member.monitor;
  const obstacles = member.catalog.models.map((model) => member.standing(model).obstacle?.kind);
  if (reachable === false || (obstacles.length > 0 && obstacles.every((kind) => kind === "down"))) return "down";
  if (obstacles.some(Boolean) || member.keys.keys.some((key) => key.status(now).state !== "ready")) return "degraded";
  return reachable ? "up" : "unknown";
}
