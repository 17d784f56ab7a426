import { isFree } from "../../budget/index.ts";
import type { BreakerStatus, EndpointStatus, Model, Obstacle, QueueStatus } from "../../endpoints/index.ts";
import type { App } from "../app.ts";
import { VERSION } from "../version.ts";

/**
 * Whether the proxy can serve. Any client key may read it, so it holds only names, numbers and our own fixed words:
 * an upstream's error can quote another client's prompt, and a URL or a configuration error can hold a key.
 */
export interface Readiness {
  /** `degraded`: some model can serve, but something is wrong. */
  readonly status: "ok" | "degraded" | "unavailable";
  readonly version: string;
  readonly uptime_seconds: number;
  readonly endpoints: readonly EndpointReadiness[];
  readonly database: PartReadiness;
  readonly redis?: PartReadiness & { readonly shared: boolean };
  readonly config: PartReadiness;
}

interface PartReadiness {
  readonly ok: boolean;
  readonly problem?: string;
}

interface EndpointReadiness {
  readonly name: string;
  readonly ready: boolean;
  readonly health: EndpointStatus["health"];
  readonly local: boolean;
  readonly breaker: BreakerStatus["state"];
  readonly queue: QueueStatus;
  readonly models: readonly ModelReadiness[];
}

interface ModelReadiness {
  readonly id: string;
  readonly ready: boolean;
  /** `cannot_hold`: it costs money, and the store that keeps the budget is failing. */
  readonly obstacle?: Obstacle["kind"] | "cannot_hold";
}

/** From what was last seen: it contacts nothing and never waits. */
export function readiness(app: App): Readiness {
  const { database, redis } = app.state.health();
  const canHold = database.ok && !(redis?.shared && !redis.ok && app.config.redis.when_down === "refuse");
  const endpoints = app.fleet.status().map(({ name, health, local, breaker, queue }) => {
    const own = app.fleet.models().filter((model) => model.endpoint.name === name);
    const models = own.map((model) => modelReadiness(app, model, canHold));
    return { name, ready: models.some(({ ready }) => ready), health, local, breaker: breaker.state, queue, models };
  });
  const parts = {
    database: part(database.ok, "The database cannot be used, so paid requests are refused."),
    redis: redis && { ...part(redis.ok, "Redis cannot be used."), shared: redis.shared },
    config: part(!app.configProblem, "The last reload was refused, so the old settings stay in force."),
  };
  const allWell =
    Object.values(parts).every((each) => each?.ok ?? true) &&
    endpoints.every(({ ready, health }) => health === "disabled" || (ready && health !== "degraded"));
  const whileServing = allWell ? "ok" : "degraded";
  const status = endpoints.some(({ ready }) => ready) ? whileServing : "unavailable";
  return {
    status,
    version: VERSION,
    uptime_seconds: Math.floor((Date.now() - app.startedAt) / 1000),
    endpoints,
    ...parts,
  };
}

function modelReadiness(app: App, model: Model, canHold: boolean): ModelReadiness {
  const obstacle = app.fleet.standing(model).obstacle?.kind ?? (canHold || isFree(model) ? undefined : "cannot_hold");
  return { id: model.id, ready: obstacle === undefined, obstacle };
}

function part(ok: boolean, problem: string): PartReadiness {
  return ok ? { ok } : { ok, problem: `${problem} The log has the cause.` };
}
