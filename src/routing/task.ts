import { type Capability, type ChatRequest, isTier, reuse, TIERS, type Tier, tierRank } from "../chat/index.ts";
import type { Config, RuleConfig } from "../config/index.ts";
import type { Turn } from "../context/index.ts";
import type { Model } from "../endpoints/index.ts";
import { needsOf, wishesOf } from "./needs.ts";
import { isAlias, namedModels, spelling, whyLocalOnly } from "./selector.ts";
import type { Analysis, Task } from "./types.ts";

const INVALID_CALLS_BEFORE_ESCALATING = 2;
const FORCED_ALIAS = /^\s*use\s+([\w.-]+)\s*:/i;
/** Rules are the user's own patterns, so they see a bounded text. */
const MAX_MATCHED_LENGTH = 8000;

export interface TaskInput {
  readonly request: ChatRequest;
  readonly analysis: Analysis;
  readonly config: Config;
  readonly fleet: { models(): readonly Model[]; isLocal(endpoint: string): boolean };
  readonly keyName: string;
  /** `X-Task-Tier` */
  readonly tier?: Tier;
  readonly previous?: Turn;
}

/** A decision, with the reason when it departs from the analysis. */
type Decided<Value> = readonly [value: Value, reason?: string];

/** Settles the tier and where to look for a model. The client outranks rules, which outrank the analysis. */
export function defineTask(input: TaskInput): Task {
  const { request, analysis, config, fleet, previous } = input;
  const needs = needsOf(request);
  const wishes = wishesOf(request, analysis.intent);
  const rule = config.routing.rules.find((each) => matches(each, input, [...needs, ...wishes]));
  const [selector, selectorReason] = chooseSelector(input, rule);
  const [tier, tierReason] = chooseTier(input, selector, rule);
  const escalatedFrom =
    previous && previous.invalidCalls >= INVALID_CALLS_BEFORE_ESCALATING ? previous.model : undefined;
  const escalation = escalatedFrom && `${escalatedFrom} kept writing invalid tool calls`;
  return {
    ...analysis,
    tier,
    unsure: analysis.unsure && !tierReason,
    reasons: [selectorReason, escalation, ...(tierReason ? [tierReason] : analysis.reasons)].filter(isPresent),
    selector,
    needs,
    wishes,
    escalatedFrom,
    localOnly: whyLocalOnly(selector, fleet.models(), config),
  };
}

function isPresent(reason: string | undefined): reason is string {
  return Boolean(reason);
}

const patternOf = reuse((rule: RuleConfig): RegExp => new RegExp(rule.match.pattern ?? "", "i"));

function matches(rule: RuleConfig, { analysis, keyName }: TaskInput, needs: readonly Capability[]): boolean {
  const { intent, key, need } = rule.match;
  return (
    (!intent || intent === analysis.intent) &&
    (!key || key === keyName) &&
    (!need || needs.includes(need)) &&
    patternOf(rule).test(analysis.ask.slice(0, MAX_MATCHED_LENGTH))
  );
}

function chooseSelector({ request, analysis, config, fleet }: TaskInput, rule?: RuleConfig): Decided<string> {
  const asked = spelling(request.model, config);
  if (asked === "local") return [asked];
  const forced = spelling(FORCED_ALIAS.exec(analysis.ask)?.[1] ?? "", config);
  if (isAlias(forced, config)) return [forced, `the message says to use ${forced}`];
  const chosenByClient = isAlias(asked, config) || isTier(asked) || namedModels(asked, fleet.models()).length > 0;
  if (chosenByClient) return [asked];
  // Ollama may have been down when we looked. Whoever names one of its models does not mean the cloud.
  const [, endpoint = ""] = /^([^/]+)\//.exec(asked) ?? [];
  if (config.routing.unknown_model === "auto" && fleet.isLocal(endpoint)) {
    return ["local", `${endpoint} has no such model, so another local one is sought`];
  }
  if (!rule?.model) return [asked];
  return [spelling(rule.model, config), `${ruleName(rule, config)} chooses ${rule.model}`];
}

function chooseTier(
  { analysis, config, previous, tier }: TaskInput,
  selector: string,
  rule?: RuleConfig,
): Decided<Tier> {
  if (tier) return [tier, "set by X-Task-Tier"];
  if (isTier(selector)) return [selector, "set by the model name"];
  if (rule?.tier) return [rule.tier, `set by ${ruleName(rule, config)}`];
  if (previous && previous.invalidCalls >= INVALID_CALLS_BEFORE_ESCALATING) {
    return [TIERS[tierRank(previous.tier) + 1] ?? previous.tier, "raised by one tier"];
  }
  if (previous && (analysis.inToolLoop || analysis.continues)) return [previous.tier, "continues the conversation"];
  return [analysis.tier];
}

function ruleName(rule: RuleConfig, config: Config): string {
  return `rule ${config.routing.rules.indexOf(rule) + 1}`;
}
