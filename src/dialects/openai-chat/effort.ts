import { isDeepStrictEqual } from "node:util";
import {
  asNumber,
  asObject,
  type ChatRequest,
  EFFORTS,
  type JsonObject,
  type Quirks,
  type ReasoningRequest,
  type Target,
} from "../../chat/index.ts";
import { commonLevel } from "../shared/effort.ts";
import { optional } from "../shared/fields.ts";

/** How reasoning is asked for: OpenAI's `reasoning_effort`, OpenRouter's `reasoning` or Zhipu's `thinking`. */

const SWITCH_FIELDS = { reasoning_object: "reasoning", thinking_type: "thinking", none_or_high: undefined } as const;
const UNASKED: JsonObject = { reasoning_effort: undefined, reasoning: undefined, thinking: undefined };

export function decodeEffort(body: JsonObject): ReasoningRequest | undefined {
  const reasoning = asObject(body.reasoning);
  const thinking = asObject(body.thinking);
  if (reasoning.enabled === false || thinking.type === "disabled") return { effort: "none" };
  const word = optional("string", body.reasoning_effort, "reasoning_effort") ?? reasoning.effort;
  const budgetTokens = asNumber(reasoning.max_tokens) ?? asNumber(thinking.budget_tokens);
  if (!(word || budgetTokens || reasoning.enabled || thinking.type)) return undefined;
  return { effort: EFFORTS.find((effort) => effort === word), budgetTokens };
}

export function effortFields(request: ChatRequest, target: Target, own: boolean, dropped: Set<string>): JsonObject {
  const { reasoning } = request;
  if (own && standsAsSent(request, target)) return {};
  if (!reasoning) return UNASKED;
  const able = target.capabilities.has("reasoning");
  const fields = able ? switchFields(reasoning, target.quirks) : undefined;
  if (!fields && (able || reasoning.effort !== "none")) dropped.add("reasoning");
  return { ...UNASKED, ...fields };
}

/** A service that we know nothing about gets what its own client sent. */
function standsAsSent({ wire, reasoning }: ChatRequest, { quirks, capabilities }: Target): boolean {
  if (!isDeepStrictEqual(decodeEffort(wire), reasoning)) return false;
  if (!reasoning || !(quirks.reasoningSwitch || quirks.openaiFields)) return true;
  const field = quirks.reasoningSwitch ? SWITCH_FIELDS[quirks.reasoningSwitch] : "reasoning_effort";
  return capabilities.has("reasoning") && field !== undefined && wire[field] !== undefined;
}

function switchFields(reasoning: ReasoningRequest, quirks: Quirks): JsonObject | undefined {
  const off = reasoning.effort === "none";
  if (off && quirks.thinking === "always") return undefined;
  const level = commonLevel(reasoning);
  switch (quirks.reasoningSwitch) {
    case "reasoning_object":
      if (off) return { reasoning: { enabled: false } };
      return {
        reasoning: {
          enabled: true,
          effort: reasoning.budgetTokens ? undefined : level,
          max_tokens: reasoning.budgetTokens,
        },
      };
    case "thinking_type":
      return { thinking: { type: off ? "disabled" : "enabled" } };
    case "none_or_high":
      return { reasoning_effort: off ? "none" : "high" };
    default:
      // Elsewhere than at OpenAI, a model that cannot stop thinking answers "none" with a 400.
      return off && !quirks.openaiFields ? undefined : { reasoning_effort: level };
  }
}
