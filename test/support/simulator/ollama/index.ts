import { readAutomatically } from "../engine/cache.ts";
import { embed } from "../engine/embeddings.ts";
import { bearer, type Outcome, Refusal, read, type Service } from "../engine/service.ts";
import { newId } from "../engine/signer.ts";
import type { State } from "../engine/state.ts";
import { CHARACTERS_PER_TOKEN } from "../engine/tokens.ts";
import type { Transcript } from "../engine/transcript.ts";
import { validate } from "../engine/validate.ts";
import { can, type Model } from "../models.ts";
import type { Prompt, RecordedRequest } from "../prompt.ts";
import { malformed, refusals } from "./errors.ts";
import { running, shown, tag } from "./library.ts";
import { asMessage, asResponse, type Envelope, head, writer } from "./reply.ts";
import {
  chatSchema,
  embedSchema,
  generateSchema,
  type InferenceBody,
  transcribeChat,
  transcribeGenerate,
} from "./request.ts";
import { findModel, load, type Runners, unloads } from "./runners.ts";
import { truncate } from "./truncate.ts";

interface Daemon {
  readonly state: State;
  readonly runners: Runners;
}

/** Ollama's native API. */
export function ollama(state: State): Service {
  const daemon: Daemon = { state, runners: new Map() };
  return {
    basePath: "",
    streamType: "application/x-ndjson",
    calls: {
      "POST /api/chat": (request) => {
        const body = validate(chatSchema, request.body, malformed);
        return infer(daemon, request, body, transcribeChat(body), asMessage);
      },
      "POST /api/generate": (request) => {
        const body = validate(generateSchema, request.body, malformed);
        return infer(daemon, request, body, transcribeGenerate(body), asResponse);
      },
      "POST /api/embed": async (request) => ({ json: await embedInput(daemon, request) }),
      "POST /api/embeddings": async (request) => ({
        json: { embedding: (await embedInput(daemon, request)).embeddings[0] ?? [] },
      }),
    },
    lookups: {
      "GET /": () => ({ json: "Ollama is running" }),
      "GET /api/version": () => ({ json: { version: "0.33.3" } }),
      "GET /api/tags": () => ({ json: { models: [...state.models.values()].map(tag) } }),
      "GET /api/ps": () => ({ json: { models: [...daemon.runners.values()].map(running) } }),
      "POST /api/show": ({ body }) => ({ json: shown(findModel(state, String(body.model ?? body.name))) }),
    },
    keyOf: bearer,
    refusals,
    errorBody: ({ message }) => ({ error: message }),
  };
}

function infer(
  { state, runners }: Daemon,
  request: RecordedRequest,
  body: InferenceBody,
  transcript: Transcript,
  envelope: Envelope,
): Outcome {
  const whole = read(request, transcript);
  const model = findModel(state, body.model);
  checkCapabilities(whole.prompt, model);
  if (transcript.turns.length === 0) {
    if (unloads(body)) runners.delete(model.id);
    else load(state, runners, model, body);
    const done_reason = unloads(body) ? "unload" : "load";
    return { json: { ...head(body.model), ...envelope({ content: "" }), done: true, done_reason } };
  }

  const { window, scope } = load(state, runners, model, body);
  const excess = whole.prompt.tokens - window;
  if (excess > 0 && body.truncate === false) throw refusals.overflow(whole.prompt.tokens, window);
  const { prompt, blocks } = excess > 0 ? read(request, truncate(transcript, excess)) : whole;
  const room = body.shift === false ? Math.max(window - prompt.tokens, 0) : Infinity;
  return {
    model,
    outputCap: Math.min(prompt.maxTokens ?? Infinity, room),
    wholeCalls: true,
    newCallId: () => newId("call_", 8),
    prefill: () => readAutomatically(state.cache, blocks, { scope, minimum: 0 }),
    ...writer(body.model, envelope),
  };
}

function checkCapabilities(prompt: Prompt, model: Model): void {
  const lacks = (what: string) => new Refusal(400, `"${model.id}" does not support ${what}`);
  if (can(model, "embedding")) throw lacks("chat");
  if (prompt.tools.length > 0 && !can(model, "tools")) throw lacks("tools");
  if (prompt.thinking && !can(model, "reasoning")) throw lacks("thinking");
  if (prompt.suffix && !can(model, "insert")) throw lacks("insert");
  if (prompt.images.length > 0 && !can(model, "vision")) {
    throw new Refusal(500, "this model is missing data required for image input");
  }
}

async function embedInput({ state, runners }: Daemon, request: RecordedRequest) {
  const body = validate(embedSchema, request.body, malformed);
  const model = findModel(state, body.model);
  if (!can(model, "embedding")) throw new Refusal(501, "this model does not support embeddings");
  const room = load(state, runners, model, body).window * CHARACTERS_PER_TOKEN;
  const inputs = [body.input ?? body.prompt ?? []].flat();
  if (body.truncate === false && inputs.some((text) => text.length > room)) {
    throw new Refusal(400, "the input length exceeds the context length");
  }
  const texts = inputs.map((text) => text.slice(0, room));
  const { vectors, tokens } = await embed(state, refusals, { request, model, texts, dimensions: body.dimensions });
  return { model: body.model, embeddings: vectors, prompt_eval_count: tokens };
}
