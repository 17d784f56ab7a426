import * as z from "zod";
import { textOf } from "../engine/answer.ts";
import { NO_USAGE } from "../engine/bill.ts";
import { sse } from "../engine/json.ts";
import { type Generation, read } from "../engine/service.ts";
import { newId } from "../engine/signer.ts";
import type { State } from "../engine/state.ts";
import { countTokens } from "../engine/tokens.ts";
import { textPart } from "../engine/transcript.ts";
import { unchecked, validate } from "../engine/validate.ts";
import type { RecordedRequest } from "../prompt.ts";
import { chatUsage, DONE, errorChunk, FINISHES } from "./chat/reply.ts";
import { checkWindow } from "./chat/rules.ts";
import type { Quirks } from "./chat/vendors.ts";
import { malformed } from "./errors.ts";
import { findModel, seconds } from "./fields.ts";

const DEFAULT_MAX_TOKENS = 16;

const schema = z.strictObject({
  model: z.string(),
  prompt: z.union([z.string(), z.array(z.string()).length(1)]),
  suffix: z.string().nullish(),
  max_tokens: z.int().min(0).nullish(),
  stream: z.boolean().nullish(),
  stream_options: z.looseObject({ include_usage: z.boolean().optional() }).nullish(),
  ...unchecked(
    "temperature top_p n stop seed user echo best_of logprobs logit_bias presence_penalty frequency_penalty",
  ),
});

/** The legacy `/v1/completions`. */
export function complete(state: State, quirks: Quirks, request: RecordedRequest): Generation {
  const body = validate(schema, request.body, malformed, state.options.lenient);
  const { prompt } = read(request, {
    model: body.model,
    stream: body.stream,
    maxTokens: body.max_tokens ?? undefined,
    suffix: body.suffix ?? undefined,
    thinking: false,
    turns: [{ role: "user", parts: textPart([body.prompt].flat()[0]) }],
  });
  const model = findModel(state, body.model);
  checkWindow(prompt, model);
  const head = { id: newId("cmpl-"), object: "text_completion", created: seconds(), model: model.id };
  const saying = (text: string, finish_reason: string | null = null) => ({
    ...head,
    choices: [{ index: 0, text, logprobs: null, finish_reason }],
  });
  return {
    model,
    outputCap: prompt.maxTokens ?? DEFAULT_MAX_TOKENS,
    newCallId: quirks.newCallId,
    prefill: () => ({ ...NO_USAGE, fresh: prompt.tokens + countTokens(prompt.suffix ?? "") }),
    whole: (answer) => ({ ...saying(textOf(answer, "text"), FINISHES[answer.stop]), usage: chatUsage(answer, quirks) }),
    errorEvent: (message) => errorChunk(quirks, message),
    stream(answer) {
      const usage = body.stream_options?.include_usage && chatUsage(answer, quirks);
      return {
        opening: "",
        chunks: answer.segments.flatMap(({ pieces }) => pieces.map((piece) => sse(saying(piece)))),
        closing: sse(saying("", FINISHES[answer.stop])) + (usage ? sse({ ...head, choices: [], usage }) : "") + DONE,
      };
    },
  };
}
