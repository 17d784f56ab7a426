import { type ChatRequest, estimateRequest, ProxyError } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import type { Turn } from "../context/index.ts";
import { backFor } from "../dialects/index.ts";
import type { Model, Standing } from "../endpoints/index.ts";
import { correctedTokens, expectedCost, fit } from "./fit.ts";
import { dialectBound } from "./needs.ts";
import { type Option, order } from "./order.ts";
import { select } from "./selector.ts";
import type { PassedOver, Plan, Task } from "./types.ts";

export interface PlanInput {
  readonly request: ChatRequest;
  readonly task: Task;
  readonly config: Config;
  readonly fleet: { models(): readonly Model[]; standing(model: Model): Standing };
  /** Whether the client's key may use the model. */
  readonly allows: (model: Model) => boolean;
  readonly previous?: Turn;
}

/** Which models to try, in which order, and why the others were passed over. Calls nothing. */
export function planRoute(input: PlanInput): Plan {
  const { request, task, config, fleet, previous } = input;
  const selection = select(task.selector, fleet.models(), config);
  const estimatedTokens = estimateRequest(request);
  const options: Option[] = [];
  const passedOver: PassedOver[] = [];
  for (const model of selection.models) {
    const verdict = consider(model, input, estimatedTokens);
    if ("cause" in verdict) passedOver.push(verdict);
    else options.push(verdict);
  }
  const candidates = order(options, { task, selection, previous, primary: config.routing.primary });
  return { candidates, passedOver, request, estimatedTokens };
}

function consider(model: Model, input: PlanInput, estimatedTokens: number): Option | PassedOver {
  const { request, task, fleet, previous } = input;
  const standing = fleet.standing(model);
  if (task.localOnly && !model.local) return { model, cause: "excluded", reason: `not local, and ${task.localOnly}` };
  if (!input.allows(model)) return { model, cause: "forbidden", reason: "not allowed for this key" };
  if (standing.obstacle?.kind === "disabled") return { model, cause: "excluded", reason: standing.obstacle.reason };
  const lack = lackOf(model, input);
  if (lack) return { model, cause: "incapable", reason: lack };
  const inputTokens = correctedTokens(estimatedTokens, model, previous);
  const fitted = fit(request, model, inputTokens);
  if (!fitted) {
    const reason = `about ${inputTokens} tokens and a reply do not fit its window of ${model.contextWindow}`;
    return { model, cause: "too_small", reason };
  }
  return { model, standing, inputTokens, ...fitted, expectedMicros: expectedCost(model, inputTokens, previous) };
}

function lackOf(model: Model, { request, task }: PlanInput): string | undefined {
  const missing = task.needs.filter((need) => !model.capabilities.has(need));
  if (missing.length > 0) return `lacks the capability ${missing.join(" and ")}`;
  const back = backFor(request, model);
  const bound = back.dialect === request.dialect ? undefined : dialectBound(request);
  return bound ? `its protocol cannot carry ${bound}` : back.refuses?.(request, model);
}

/** Why a plan has no candidate, as the error for the client. */
export function noCandidate({ passedOver, estimatedTokens }: Plan, task: Task): ProxyError {
  const causes = new Set(passedOver.map(({ cause }) => cause));
  const reasons = passedOver.slice(0, 8).map(({ model, reason }) => `${model.ref}: ${reason}`);
  const list = reasons.join("; ");
  if (causes.has("too_small")) {
    const windows = passedOver.filter(({ cause }) => cause === "too_small").map(({ model }) => model.contextWindow);
    const limit = Math.max(...windows);
    const message = `The prompt is too long for every model (${list}). Compact the conversation, or add a larger model.`;
    return new ProxyError("context_overflow", message, {
      tokens: { sent: Math.max(estimatedTokens, limit + 1), limit },
    });
  }
  if (passedOver.some(({ cause, model }) => cause === "incapable" && model.capabilities.has("chat"))) {
    return new ProxyError("invalid_request", `No model can take this request (${list}). Add one that can.`);
  }
  if (causes.has("forbidden")) {
    return new ProxyError("forbidden", `This key may not use the models for this request (${list}).`);
  }
  const paidWillDo = !task.localOnly && task.selector !== "free";
  const cure = paidWillDo ? ", set a provider's key such as ANTHROPIC_API_KEY, or list an endpoint's models" : "";
  return new ProxyError(
    "unavailable",
    `No ${task.localOnly ? "local " : ""}model is available${list && ` (${list})`}. ` +
      `Start Ollama and run "ollama pull qwen2.5-coder:7b"${cure}.`,
  );
}
