import {
  asArray,
  asObject,
  asString,
  type ChatRequest,
  type Effort,
  isObject,
  type Json,
  type JsonObject,
  type Target,
} from "../../chat/index.ts";
import { isThinking } from "./seal.ts";

/** The values of `thinking` and `output_config.effort`. */
interface Thinking {
  readonly config?: JsonObject;
  readonly effort?: Json;
}

/** The parts of the call that decide whether the model may think. */
interface Circumstances {
  readonly messages: readonly JsonObject[];
  readonly maxTokens: number;
  readonly forcesTool: boolean;
}

const LEAST_BUDGET = 1024;
const BUDGETS: Readonly<Record<Effort, number>> = {
  none: 0,
  minimal: LEAST_BUDGET,
  low: 2048,
  medium: 8192,
  high: 16_384,
  xhigh: 24_576,
  max: 32_000,
};

/** Older models take a token budget and newer ones an effort, so a request for either becomes what the target knows. */
export function encodeThinking(
  request: ChatRequest,
  target: Target,
  call: Circumstances,
  dropped: Set<string>,
): Thinking {
  const { quirks, capabilities } = target;
  const asked = askedThinking(request);
  // Of a model that we do not know, the client may know more. Only a budget must still fit under our cap.
  const unknown = !quirks.thinking && !capabilities.has("reasoning");
  if (unknown && request.dialect === "anthropic" && asked.config?.type !== "enabled") return asked;
  const on = thinks(asked);
  if (!quirks.thinking) {
    const config = on ? budgeted(request, asked.config, call) : asked.config;
    if (on ? !config : asked.effort) dropped.add(on ? "thinking" : "effort");
    return { config };
  }
  if (asked.config?.type === "disabled" && quirks.thinking === "always") {
    dropped.add("thinking off");
    return { effort: asked.effort ?? "low" };
  }
  if (asked.config?.type !== "enabled") return asked;
  const { budget_tokens, ...rest } = asked.config;
  return { config: { ...rest, type: "adaptive" }, effort: asked.effort ?? effortFor(Number(budget_tokens)) };
}

export function thinks({ config }: Thinking): boolean {
  return config !== undefined && config.type !== "disabled";
}

function askedThinking({ dialect, wire, reasoning }: ChatRequest): Thinking {
  if (dialect === "anthropic") {
    const effort = asObject(wire.output_config).effort ?? undefined;
    return { config: isObject(wire.thinking) ? wire.thinking : undefined, effort };
  }
  if (!reasoning) return {};
  const { effort, budgetTokens } = reasoning;
  if (effort === "none") return { config: { type: "disabled" } };
  const level = effort ?? (budgetTokens === undefined ? undefined : effortFor(budgetTokens));
  // Newer models leave the text out unless they are asked for it.
  return { config: { type: "adaptive", display: "summarized" }, effort: level === "minimal" ? "low" : level };
}

function effortFor(budget: number): Effort {
  if (budget < BUDGETS.medium) return "low";
  return budget < BUDGETS.high ? "medium" : "high";
}

function budgeted(request: ChatRequest, asked: JsonObject | undefined, call: Circumstances): JsonObject | undefined {
  const { messages, maxTokens, forcesTool } = call;
  if (maxTokens <= LEAST_BUDGET || forcesTool || resumesWithoutThinking(messages)) return undefined;
  const wanted = request.reasoning?.budgetTokens ?? BUDGETS[request.reasoning?.effort ?? "medium"];
  // The budget comes out of `max_tokens`, so one that does not fit leaves half for the answer.
  const budget = Math.max(LEAST_BUDGET, wanted < maxTokens ? wanted : Math.floor(maxTokens / 2));
  return { ...(asked?.type === "enabled" && asked), type: "enabled", budget_tokens: budget };
}

/**
 * With a budget, the turn being resumed (a prefill, or a whole tool loop) must have opened with a thinking block.
 * Adaptive thinking has no such rule, since the model itself may skip it.
 */
function resumesWithoutThinking(messages: readonly JsonObject[]): boolean {
  const opening = (message?: JsonObject): JsonObject => asObject(asArray(message?.content)[0]);
  const asked = messages.findLastIndex(
    (message, at) =>
      message.role === "user" &&
      opening(message).type !== "tool_result" &&
      (messages[at - 1]?.role ?? "assistant") === "assistant",
  );
  const reply = messages.find((message, at) => at > asked && message.role === "assistant");
  return reply !== undefined && !isThinking(opening(reply));
}

/** Anthropic refuses to clear thinking from a request that does not think. */
export function withoutThinkingEdits(management: Json | undefined): Json | undefined {
  if (!isObject(management)) return management;
  const edits = asArray(management.edits).filter(
    (edit) => !asString(asObject(edit).type)?.startsWith("clear_thinking"),
  );
  return edits.length > 0 ? { ...management, edits } : undefined;
}
