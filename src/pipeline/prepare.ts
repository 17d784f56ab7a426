import { ratesOf } from "../budget/index.ts";
import type { ChatRequest } from "../chat/index.ts";
import type { Conversation, ShapeOptions } from "../context/index.ts";
import { analyse, defineTask, noCandidate, type Plan, planRoute, type Task } from "../routing/index.ts";
import type { Exchange, Job } from "./exchange.ts";
import { holdsSecret } from "./guard.ts";
import { judge } from "./judge.ts";
import { permits } from "./permits.ts";

/** Recognises the conversation, shapes its context and plans the route. A dry run calls no model and stores nothing. */
export async function prepare(exchange: Exchange, request: ChatRequest, dryRun = false): Promise<Job> {
  const { context, fleet } = exchange.services;
  exchange.record.requested = request.model.slice(0, 200);
  if (fleet.models().length === 0) await fleet.refresh();
  const conversation = await context.recognise(request, exchange.hints);
  exchange.record.conversation = conversation.id;
  const analysed = taskOf(exchange, request, conversation);
  const task = analysed.unsure && !dryRun ? await judge(exchange, analysed) : analysed;
  const plan = (planned: ChatRequest): Plan => planFor(exchange, task, conversation, planned);
  const shaped = await conversation.shape({ likelyModel: () => likelyModel(plan(request)), dryRun });
  return { ...exchange, request, conversation, task, shaped, plan: plan(shaped.request) };
}

/** When no model can take the job: looks for new models, then masks, and only then refuses. */
export async function ensureCandidate(job: Job): Promise<Job> {
  if (job.plan.candidates.length > 0) return job;
  const { task, conversation } = job;
  await job.services.fleet.refresh();
  const plan = planFor(job, task, conversation, job.shaped.request);
  if (plan.candidates.length > 0) return { ...job, plan };
  const shaped = plan.passedOver.some(({ cause }) => cause === "too_small") && (await conversation.maskToFit());
  const masked = shaped && planFor(job, task, conversation, shaped.request);
  if (masked && masked.candidates.length > 0) return { ...job, shaped, plan: masked };
  throw noCandidate(plan, task);
}

function taskOf({ services, client, tier }: Exchange, request: ChatRequest, { previous }: Conversation): Task {
  const { config, fleet } = services;
  const analysis = analyse(request);
  const task = defineTask({ request, analysis, config, fleet, keyName: client.name, tier, previous });
  if (config.guard.secrets !== "local" || !holdsSecret(request)) return task;
  const localOnly = "the prompt holds a credential (guard.secrets)";
  return { ...task, localOnly, reasons: [...task.reasons, localOnly] };
}

function planFor({ services, client }: Exchange, task: Task, { previous }: Conversation, request: ChatRequest): Plan {
  const { config, fleet } = services;
  return planRoute({ request, task, config, fleet, previous, allows: (model) => permits(client, model, config) });
}

function likelyModel({ candidates: [first] }: Plan): ReturnType<ShapeOptions["likelyModel"]> {
  return first && { contextWindow: first.model.contextWindow, rates: ratesOf(first.model, first.inputTokens) };
}
