import { readAutomatically } from "../engine/cache.ts";
import { sse } from "../engine/json.ts";
import { bearer, type Generation, Refusal, read, type Service } from "../engine/service.ts";
import type { State } from "../engine/state.ts";
import { validate } from "../engine/validate.ts";
import type { Model } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";
import { chatWriter } from "./chat-reply.ts";
import { chatSchema, transcribe } from "./chat-request.ts";
import { checkChat, checkWindow } from "./chat-rules.ts";
import { complete } from "./completions.ts";
import { createEmbeddings } from "./embeddings.ts";
import { malformed, SERVER_ERROR } from "./errors.ts";
import { checkModel, findModel } from "./fields.ts";
import { type Quirks, quirksOf } from "./vendors.ts";

/** OpenAI's Chat Completions, or a vendor's version of it. */
export function openai(state: State): Service {
  const quirks = quirksOf(state.options.vendor);
  return {
    basePath: "/v1",
    streamType: "text/event-stream; charset=utf-8",
    calls: {
      "POST /v1/chat/completions": (request) => chat(state, quirks, request),
      "POST /v1/completions": (request) => complete(state, quirks, request),
      "POST /v1/embeddings": (request) => createEmbeddings(state, request),
    },
    lookups: {
      "GET /v1/models": () => ({ json: { object: "list", data: [...state.models.values()].map(listed) } }),
      "GET /v1/models/*": (_, id) => ({ json: listed(findModel(state, id)) }),
    },
    keyOf: bearer,
    refusals: quirks.refusals,
    errorBody: quirks.errorBody,
    errorEvent: (_, message = SERVER_ERROR) =>
      sse(quirks.errorBody(new Refusal(502, message, { type: "server_error" }))),
  };
}

function chat(state: State, quirks: Quirks, request: RecordedRequest): Generation {
  const body = validate(chatSchema, request.body, malformed, state.options.lenient);
  const { prompt, blocks } = read(request, transcribe(body));
  const model = findModel(state, body.model);
  quirks.check(body, model, state);
  checkChat(body);
  checkModel(prompt, model);
  checkWindow(prompt, model);
  const caching = { scope: model.id, minimum: quirks.cacheMinimum, billsWrites: Boolean(model.price?.cache_write) };
  const includeUsage = body.stream_options?.include_usage === true;
  return {
    model,
    reasonsBeforeCalls: quirks.reasonsBeforeCalls,
    newCallId: quirks.newCallId,
    prefill: () => readAutomatically(state.cache, blocks, caching),
    ...chatWriter({ model: model.id, includeUsage, quirks, signer: state.signer }),
  };
}

function listed({ id }: Model): object {
  return { id, object: "model", created: 1_767_225_600, owned_by: "system" };
}
