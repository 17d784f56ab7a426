import {
  addEvent,
  asObject,
  type ChatRequest,
  estimateRequest,
  isTier,
  type Tier,
  textMessage,
  textOf,
  toProxyError,
} from "../chat/index.ts";
import { backFor } from "../dialects/index.ts";
import type { Model } from "../endpoints/index.ts";
import type { Task } from "../routing/index.ts";
import { type Exchange, purposeOf } from "./exchange.ts";
import { ModelCall } from "./model-call.ts";
import { sideModel } from "./permits.ts";
import { tailor } from "./tailor.ts";
import { withinTime } from "./within-time.ts";

const MAX_ASK_LENGTH = 2000;
const OUTPUT_TOKENS = 16;
const INSTRUCTION = textMessage(
  "system",
  `You rate how hard a request to a coding assistant is. Do not carry it out. Answer with one word:
trivial: a typo, a rename, a greeting
operational: explain, find or run something that exists
standard: write or fix one feature or function
complex: design or change many files together
deep: diagnose concurrency, security or performance, or prove something`,
);

/** Lets the configured model settle a tier that the analysis was unsure of. If it cannot in time, the analysis stands. */
export async function judge(exchange: Exchange, task: Task): Promise<Task> {
  const { config, log } = exchange.services;
  const { model: name, timeout } = config.routing.judge;
  const model = sideModel(exchange, task, name);
  if (!model) return task;
  try {
    const tier = await withinTime(exchange, timeout * 1000, (hurried) => askTier(hurried, model, task.ask));
    return tier ? { ...task, tier, unsure: false, reasons: [...task.reasons, `judged ${tier} by ${model.ref}`] } : task;
  } catch (error) {
    log.debug({ request_id: exchange.record.id, kind: toProxyError(error).kind }, "the judge gave no answer");
    return task;
  }
}

function askTier(exchange: Exchange, model: Model, ask: string): Promise<Tier | undefined> {
  const request = tailor(question(ask), model, exchange.services.config);
  const back = backFor(request, model);
  const purpose = purposeOf(exchange, "judge", "the analysis was unsure");
  const inputTokens = estimateRequest(request);
  const order = { purpose, model, dialect: back.dialect, inputTokens, outputTokens: OUTPUT_TOKENS };
  return ModelCall.run(exchange, order, async (call) => {
    const incoming = await call.send((maxOutputTokens) =>
      back.encode(request, model, { maxOutputTokens, cacheKey: "judge", clientHeaders: {} }),
    );
    for (const event of back.decode(asObject(await incoming.json()))) addEvent(call.reply, event);
    return textOf(call.reply.parts).toLowerCase().split(/\W+/).find(isTier);
  });
}

function question(ask: string): ChatRequest {
  return {
    // No back end speaks this dialect to a chat model, so each writes the request from scratch.
    dialect: "openai-completions",
    wire: {},
    model: "auto",
    system: [INSTRUCTION],
    messages: [textMessage("user", ask.slice(0, MAX_ASK_LENGTH))],
    tools: [],
    sampling: { temperature: 0 },
    reasoning: { effort: "none" },
    stream: false,
    unportable: [],
  };
}
