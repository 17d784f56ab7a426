import {
  type ChatRequest,
  type Effort,
  type FunctionTool,
  type JsonObject,
  type Message,
  reuse,
  type Target,
  textOf,
} from "../../chat/index.ts";
import type { EncodeOptions, UpstreamCall } from "../codec.ts";
import { commonLevel } from "../shared/effort.ts";
import { encodeContents } from "./encode-contents.ts";
import { geminiSchema, parametersSchema } from "./schema.ts";

const MAX_STOP_SEQUENCES = 5;
const MODES = { auto: "AUTO", none: "NONE", required: "ANY" } as const;
/** Gemini 2 takes a budget in tokens, and later models a level. These fit each model of that generation. */
const BUDGETS: Partial<Record<Effort, number>> = { low: 1024, medium: 8192, high: 24_576 };
const BUDGET_RANGE = { least: 512, most: 24_576 };

/** The API's own lists name a model with this prefix. */
export function modelName({ id }: Target): string {
  return `models/${encodeURIComponent(id.replace(/^models\//, ""))}`;
}

export function encodeRequest(request: ChatRequest, target: Target, options: EncodeOptions): UpstreamCall {
  const dropped = new Set(request.unportable);
  const system = request.system.flatMap((message) => systemParts(message));
  const { format } = request;
  const body = {
    systemInstruction: system.length > 0 ? { parts: system } : undefined,
    contents: encodeContents(request.messages),
    ...toolFields(request, dropped),
    generationConfig: {
      maxOutputTokens: options.maxOutputTokens,
      ...samplingFields(request, target, dropped),
      responseMimeType: format && "application/json",
      responseSchema: format?.type === "schema" ? geminiSchema(format.schema) : undefined,
      thinkingConfig: thinkingConfig(request, target, dropped),
    },
  };
  const method = request.stream ? "streamGenerateContent?alt=sse" : "generateContent";
  return { path: `/${modelName(target)}:${method}`, body, dropped: [...dropped] };
}

const systemParts = reuse(({ parts }: Message): JsonObject[] => {
  const text = textOf(parts);
  return text ? [{ text }] : [];
});

const declaration = reuse(
  ({ name, description, schema }: FunctionTool): JsonObject => ({
    name,
    description,
    parameters: parametersSchema(schema),
  }),
);

function toolFields({ tools, toolChoice, parallelToolCalls }: ChatRequest, dropped: Set<string>): JsonObject {
  const functionDeclarations = tools.filter((tool) => tool.type === "function").map((tool) => declaration(tool));
  if (functionDeclarations.length === 0) return {};
  if (parallelToolCalls === false) dropped.add("parallel_tool_calls");
  const functionCallingConfig =
    typeof toolChoice === "object"
      ? { mode: "ANY", allowedFunctionNames: [toolChoice.name] }
      : toolChoice && { mode: MODES[toolChoice] };
  return { tools: [{ functionDeclarations }], toolConfig: functionCallingConfig && { functionCallingConfig } };
}

function samplingFields({ sampling }: ChatRequest, { quirks }: Target, dropped: Set<string>): JsonObject {
  const { temperature, topP, topK, seed, stop } = sampling;
  // Current models answer 400 to a penalty.
  if (sampling.frequencyPenalty) dropped.add("frequency_penalty");
  if (sampling.presencePenalty) dropped.add("presence_penalty");
  if (stop && stop.length > MAX_STOP_SEQUENCES) dropped.add("stop");
  const always = { seed, stopSequences: stop?.slice(0, MAX_STOP_SEQUENCES) };
  if (!quirks.rejectsSampling) return { temperature, topP, topK, ...always };
  for (const [name, value] of Object.entries({ temperature, top_p: topP, top_k: topK })) {
    if (value !== undefined) dropped.add(name);
  }
  return always;
}

function thinkingConfig({ reasoning }: ChatRequest, target: Target, dropped: Set<string>): JsonObject | undefined {
  const off = reasoning?.effort === "none";
  if (!target.capabilities.has("reasoning")) {
    if (reasoning && !off) dropped.add("reasoning");
    return undefined;
  }
  const level = reasoning && (off ? "low" : commonLevel(reasoning));
  const includeThoughts = !off;
  if (!target.id.includes("gemini-2")) return { includeThoughts, thinkingLevel: level?.toUpperCase() };
  // Of all these models, only the Flash ones of this generation can stop thinking. The rest think as little as they can.
  if (off && target.id.includes("flash")) return { thinkingBudget: 0 };
  const budget = reasoning?.budgetTokens ?? (level && BUDGETS[level]);
  return {
    includeThoughts,
    thinkingBudget: budget && Math.min(Math.max(budget, BUDGET_RANGE.least), BUDGET_RANGE.most),
  };
}
