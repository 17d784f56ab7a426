import { bearer, type Routes, type Service } from "../engine/service.ts";
import type { State } from "../engine/state.ts";
import type { Model } from "../models.ts";
import { chat } from "./chat/index.ts";
import { quirksOf } from "./chat/vendors.ts";
import { complete } from "./completions.ts";
import { createEmbeddings } from "./embeddings.ts";
import { findModel } from "./fields.ts";
import { respond } from "./responses/index.ts";

/** OpenAI's API with either Chat Completions or Responses, so that a call to the wrong one shows. */
export function openai(state: State): Service {
  const quirks = quirksOf(state.options.vendor);
  const conversation: Routes =
    state.options.protocol === "openai-responses"
      ? { "POST /v1/responses": (request) => respond(state, request) }
      : { "POST /v1/chat/completions": (request) => chat(state, quirks, request) };
  return {
    basePath: "/v1",
    streamType: "text/event-stream; charset=utf-8",
    calls: {
      ...conversation,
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
  };
}

function listed({ id }: Model): object {
  return { id, object: "model", created: 1_767_225_600, owned_by: "system" };
}
