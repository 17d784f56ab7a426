import { readAutomatically } from "../engine/cache.ts";
import { type Generation, Refusal, read, type Service } from "../engine/service.ts";
import type { State } from "../engine/state.ts";
import { validate } from "../engine/validate.ts";
import { can, type Model } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";
import { embedContents } from "./embeddings.ts";
import { errorBody, invalid, malformed, refusals } from "./errors.ts";
import { writer } from "./reply.ts";
import { transcribe } from "./request.ts";
import { checkContents, checkSettings, checkSignatures } from "./rules.ts";
import { generateSchema } from "./schema.ts";

/** The native Gemini API. */
export function gemini(state: State): Service {
  const embedAll = (request: RecordedRequest, id: string, body: unknown) =>
    embedContents(state, request, findModel(state, id, "embedContent"), body);
  return {
    basePath: "",
    streamType: "text/event-stream",
    calls: {
      "POST /v1beta/models/*:generateContent": (request, id) => generate(state, request, id, false),
      "POST /v1beta/models/*:streamGenerateContent": (request, id) => {
        if (request.query.get("alt") !== "sse") throw invalid("The simulator streams only with ?alt=sse.");
        return generate(state, request, id, true);
      },
      "POST /v1beta/models/*:countTokens": (request, id) => {
        const body = validate(generateSchema, request.body.generateContentRequest ?? request.body, malformed);
        return { json: { totalTokens: read(request, transcribe(body, findModel(state, id).id, false)).prompt.tokens } };
      },
      "POST /v1beta/models/*:embedContent": async (request, id) => ({
        json: { embedding: (await embedAll(request, id, { requests: [request.body] }))[0] },
      }),
      "POST /v1beta/models/*:batchEmbedContents": async (request, id) => ({
        json: { embeddings: await embedAll(request, id, request.body) },
      }),
    },
    lookups: {
      "GET /v1beta/models": () => ({ json: { models: [...state.models.values()].map(listed) } }),
      "GET /v1beta/models/*": (_, id) => ({ json: listed(findModel(state, id)) }),
    },
    keyOf: (headers, query) => headers["x-goog-api-key"]?.toString() ?? query.get("key") ?? undefined,
    refusals,
    errorBody,
  };
}

function generate(state: State, request: RecordedRequest, id: string, stream: boolean): Generation {
  const { signer, cache, options } = state;
  const body = validate(generateSchema, request.body, malformed, options.lenient);
  const { prompt, blocks } = read(request, transcribe(body, id, stream));
  const model = findModel(state, id, "generateContent");
  checkContents(body);
  checkSignatures(body, model, signer);
  checkSettings(body, prompt, model);
  const includeThoughts = body.generationConfig?.thinkingConfig?.includeThoughts === true;
  return {
    model,
    wholeCalls: true,
    // A call need not have an id: results are then matched by name and order.
    newCallId: () => "",
    prefill: () => readAutomatically(cache, blocks, { scope: id, minimum: id.includes("-2.5") ? 2048 : 4096 }),
    ...writer({ model: id, includeThoughts, signer }),
  };
}

function methodsOf(model: Model): string[] {
  return can(model, "embedding") ? ["embedContent"] : ["generateContent", "countTokens"];
}

function findModel(state: State, id: string, method?: string): Model {
  const model = state.models.get(id);
  if (model && (!method || methodsOf(model).includes(method))) return model;
  throw new Refusal(
    404,
    `models/${id} is not found for API version v1beta, or is not supported for ${method ?? "get"}.`,
  );
}

function listed(model: Model): object {
  return {
    name: `models/${model.id}`,
    displayName: model.id,
    inputTokenLimit: model.context_window,
    outputTokenLimit: model.max_output_tokens,
    supportedGenerationMethods: methodsOf(model),
    thinking: can(model, "reasoning"),
  };
}
