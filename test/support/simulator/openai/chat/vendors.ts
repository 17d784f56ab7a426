import { inputTokens, type Usage } from "../../engine/bill.ts";
import { Refusal, type Service } from "../../engine/service.ts";
import { newId } from "../../engine/signer.ts";
import type { State } from "../../engine/state.ts";
import { can, type Model } from "../../models.ts";
import type { Vendor } from "../../options.ts";
import { errorBody, invalid, refusals } from "../errors.ts";
import type { ChatBody } from "./request.ts";

/** How one Chat Completions service differs from the next. */
export interface Quirks extends Pick<Service, "errorBody" | "refusals"> {
  /** Where reasoning is shown, if it is. */
  readonly reasoningField?: "reasoning_content" | "reasoning";
  /** Reasoning also comes as signed `reasoning_details`. */
  readonly signsReasoning?: boolean;
  readonly reasonsBeforeCalls?: boolean;
  /** Usage rides on the last chunk of every stream, asked for or not. */
  readonly alwaysStreamsUsage?: boolean;
  /** A comment that opens each stream. */
  readonly greeting?: string;
  readonly cacheMinimum: number;
  newCallId(): string;
  check(body: ChatBody, model: Model, state: State): void;
  extraUsage?(usage: Usage): object;
}

const SHARED_FIELDS =
  "model messages tools tool_choice parallel_tool_calls stream max_tokens temperature top_p stop n response_format presence_penalty frequency_penalty prediction prompt_cache_key metadata reasoning_effort";
const OPENAI_FIELDS = new Set(
  `${SHARED_FIELDS} stream_options max_completion_tokens seed user store logit_bias logprobs top_logprobs service_tier modalities audio verbosity moderation web_search_options safety_identifier prompt_cache_options prompt_cache_retention functions function_call`.split(
    " ",
  ),
);
const MISTRAL_FIELDS = new Set(`${SHARED_FIELDS} random_seed safe_prompt prompt_mode`.split(" "));
const MISTRAL_MESSAGE_FIELDS = new Set(["role", "content", "name", "tool_calls", "tool_call_id", "prefix"]);

const unknownField = (value: object, known: ReadonlySet<string>) => Object.keys(value).find((key) => !known.has(key));

const compatible: Quirks = {
  errorBody,
  refusals,
  reasoningField: "reasoning_content",
  cacheMinimum: 1024,
  newCallId: () => newId("call_"),
  check(body, _, { options }) {
    const field = unknownField(body, OPENAI_FIELDS);
    if (field && !options.lenient) throw invalid(`Unrecognized request argument supplied: ${field}`);
  },
};

const openai: Quirks = {
  ...compatible,
  reasoningField: undefined,
  check(body, model, state) {
    compatible.check(body, model, state);
    if (!can(model, "reasoning")) return;
    if (body.max_tokens) {
      throw invalid(
        "Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.",
        "max_tokens",
        "unsupported_parameter",
      );
    }
    if (body.reasoning_effort && body.reasoning_effort !== "none" && (body.temperature ?? 1) !== 1) {
      throw invalid(
        `Unsupported value: 'temperature' does not support ${body.temperature} with this model. Only the default (1) value is supported.`,
        "temperature",
        "unsupported_value",
      );
    }
    if (/^gpt-(5\.6|6)/.test(model.id) && body.tools && body.reasoning_effort !== "none") {
      throw invalid(
        `Function tools with reasoning_effort are not supported for ${model.id} in /v1/chat/completions. Please use /v1/responses instead.`,
        "reasoning_effort",
      );
    }
  },
};

const deepseek: Quirks = {
  ...compatible,
  refusals: { ...refusals, noCredit: () => refusals.status(402) },
  reasonsBeforeCalls: true,
  alwaysStreamsUsage: true,
  greeting: ": keep-alive\n\n",
  cacheMinimum: 64,
  check({ messages, thinking }) {
    messages.forEach((message, at) => {
      if (message.role === "developer") {
        throw invalid(
          `Failed to deserialize the JSON body into the target type: messages[${at}].role: unknown variant \`developer\``,
        );
      }
      const lacksReasoning = message.role === "assistant" && typeof message.reasoning_content !== "string";
      if (lacksReasoning && message.tool_calls && thinking?.type !== "disabled") {
        throw invalid("The `reasoning_content` in the thinking mode must be passed back to the API.");
      }
    });
  },
  extraUsage: (usage) => ({
    prompt_cache_hit_tokens: usage.cacheRead,
    prompt_cache_miss_tokens: inputTokens(usage) - usage.cacheRead,
  }),
};

const mistral: Quirks = {
  ...compatible,
  errorBody: ({ message, fields: { type = "invalid_request_error", detail } }) => ({
    object: "error",
    message: detail ? { detail } : message,
    type,
    param: null,
    code: null,
  }),
  reasoningField: undefined,
  alwaysStreamsUsage: true,
  newCallId: () => newId("", 9),
  check(body, _, { options }) {
    const forbid = (field: string | undefined, ...path: unknown[]) => {
      if (!field || options.lenient) return;
      const msg = "Extra inputs are not permitted";
      throw new Refusal(422, `${field}: ${msg}`, { detail: [{ type: "extra_forbidden", loc: [...path, field], msg }] });
    };
    forbid(unknownField(body, MISTRAL_FIELDS), "body");
    body.messages.forEach((message, at) => {
      forbid(unknownField(message, MISTRAL_MESSAGE_FIELDS), "body", "messages", at);
      if (message.role === "user" && body.messages[at - 1]?.role === "tool") {
        throw invalid("Unexpected role 'user' after role 'tool'");
      }
      const bad = message.role === "assistant" && message.tool_calls?.find(({ id }) => !/^[a-zA-Z0-9]{9}$/.test(id));
      if (bad) throw invalid(`Tool call id was ${bad.id} but must be a-z, A-Z, 0-9, with a length of 9.`);
    });
  },
};

const openrouter: Quirks = {
  ...compatible,
  errorBody: ({ status, message }) => ({ error: { message, code: status } }),
  refusals: { ...refusals, noCredit: () => new Refusal(402, "Insufficient credits.") },
  reasoningField: "reasoning",
  signsReasoning: true,
  alwaysStreamsUsage: true,
  greeting: ": OPENROUTER PROCESSING\n\n",
  check({ messages }, _, { signer }) {
    const details = messages.flatMap((message) => (message.role === "assistant" && message.reasoning_details) || []);
    if (details.some(({ signature }) => signature && signer.open(signature) === undefined)) {
      throw invalid("Provider returned error: Invalid `signature` in `thinking` block");
    }
  },
};

export function quirksOf(vendor: Vendor | undefined): Quirks {
  return vendor ? { openai, deepseek, mistral, openrouter }[vendor] : compatible;
}
