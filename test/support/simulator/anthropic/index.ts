import type * as z from "zod";
import { bearer, type Generation, Refusal, read, type Service } from "../engine/service.ts";
import { newId } from "../engine/signer.ts";
import type { State } from "../engine/state.ts";
import { validate } from "../engine/validate.ts";
import type { Model } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";
import { placeMarks, readByMarks } from "./caching.ts";
import { errorBody, malformed, refusals } from "./errors.ts";
import { writer } from "./reply.ts";
import { transcribe } from "./request.ts";
import { checkFit, checkMessages, checkTools, checkVersion } from "./rules.ts";
import { type Body, countSchema, messagesSchema } from "./schema.ts";
import { checkSignatures, checkThinking, signThinking } from "./thinking.ts";

/** Anthropic's Messages API. */
export function anthropic(state: State): Service {
  return {
    basePath: "",
    streamType: "text/event-stream; charset=utf-8",
    calls: {
      "POST /v1/messages": (request) => createMessage(state, request),
      "POST /v1/messages/count_tokens": (request) => ({
        json: { input_tokens: accept(state, request, countSchema).rendered.prompt.tokens },
      }),
    },
    lookups: {
      "GET /v1/models": () => {
        const data = [...state.models.values()].map(listed);
        return { json: { data, has_more: false, first_id: data[0]?.id ?? null, last_id: data.at(-1)?.id ?? null } };
      },
      "GET /v1/models/*": (_, id) => ({ json: listed(findModel(state, id)) }),
    },
    keyOf: (headers) => headers["x-api-key"]?.toString() ?? bearer(headers),
    refusals,
    errorBody,
  };
}

function createMessage(state: State, request: RecordedRequest): Generation {
  const { body, model, rendered } = accept(state, request, messagesSchema);
  const blocks = placeMarks(body, rendered.blocks);
  checkFit(rendered.prompt, model);
  return {
    model,
    reasonsBeforeCalls: body.thinking?.type === "enabled",
    newCallId: () => newId("toolu_"),
    prefill: () => readByMarks(state.cache, body, model, blocks),
    ...writer(model.id, (thinking) => signThinking(state.signer, thinking, rendered)),
  };
}

function accept(state: State, request: RecordedRequest, schema: z.ZodType<Body>) {
  const body = validate(schema, request.body, malformed, state.options.lenient);
  const transcript = transcribe(body);
  const rendered = read(request, transcript);
  checkVersion(request.headers["anthropic-version"], body);
  const model = findModel(state, body.model);
  checkMessages(body);
  checkTools(body, model);
  checkThinking(body, model);
  checkSignatures(state.signer, body, model, transcript, rendered);
  return { body, model, rendered };
}

function findModel(state: State, id: string): Model {
  const model = state.models.get(id);
  if (!model) throw new Refusal(404, `model: ${id}`);
  return model;
}

function listed({ id, context_window, max_output_tokens }: Model) {
  const limits = { max_input_tokens: context_window, max_tokens: max_output_tokens };
  return { type: "model", id, display_name: id, created_at: "2026-01-01T00:00:00Z", ...limits };
}
