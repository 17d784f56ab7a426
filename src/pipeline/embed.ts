import { asObject, type EmbeddingRequest, estimateText, NO_USAGE, ProxyError } from "../chat/index.ts";
import { embeddingsFor } from "../dialects/index.ts";
import type { Model } from "../endpoints/index.ts";
import { select, spelling, whyLocalOnly } from "../routing/index.ts";
import { hasSecret, redactSecrets } from "../secrets/index.ts";
import { type Exchange, purposeOf } from "./exchange.ts";
import { withFallback } from "./fallback.ts";
import { ModelCall } from "./model-call.ts";
import { permits } from "./permits.ts";

export interface Embeddings {
  readonly model: Model;
  readonly vectors: number[][];
  readonly tokens: number;
}

/** Serves a client's embedding request. Vectors of two models do not mix, so it falls back only to the same model. */
export async function serveEmbeddings(exchange: Exchange, request: EmbeddingRequest): Promise<Embeddings> {
  const { record, services } = exchange;
  if (embedders(exchange, request).length === 0) await services.fleet.refresh();
  const models = embedders(exchange, request);
  const options = models.filter(({ id }) => id === models[0]?.id).map((model) => ({ model }));
  if (options.length === 0) {
    const message = `No embedding model is available for "${request.model.slice(0, 200)}". Run "ollama pull all-minilm", or give a configured model the capability embedding.`;
    throw new ProxyError("unavailable", message);
  }
  const result = await withFallback(exchange, options, ({ model }) => embed(exchange, model, request, "requested"));
  const { model, tokens } = result;
  Object.assign(record, { model: model.ref, local: model.local, usage: { ...NO_USAGE, input: tokens } });
  return result;
}

function embedders({ services, client }: Exchange, request: EmbeddingRequest): Model[] {
  const { config, fleet } = services;
  const name = spelling(request.model, config);
  const guarded = config.guard.secrets === "local" && request.input.some(hasSecret);
  const localOnly = guarded || whyLocalOnly(name, fleet.models(), config);
  return select(name, fleet.models(), config)
    .models.filter((model) => model.capabilities.has("embedding") && permits(client, model, config))
    .filter((model) => (model.local || !localOnly) && fleet.standing(model).obstacle?.kind !== "disabled")
    .sort((a, b) => fleet.standing(a).priority - fleet.standing(b).priority);
}

/** One embedding call, held and entered in the ledger like any other. */
export async function embed(
  exchange: Exchange,
  model: Model,
  request: EmbeddingRequest,
  reason: string,
): Promise<Embeddings> {
  const codec = embeddingsFor(model);
  if (!codec) throw new ProxyError("invalid_request", `The protocol ${model.protocol} has no embeddings.`);
  const guarded = exchange.services.config.guard.secrets === "redact" && !model.local;
  const input = guarded ? request.input.map(redactSecrets) : request.input;
  const inputTokens = input.reduce((sum, text) => sum + estimateText(text), 0);
  const dialect = model.protocol === "command" ? "anthropic" : model.protocol;
  const order = { purpose: purposeOf(exchange, "embedding", reason), model, dialect, inputTokens };
  return ModelCall.run(exchange, order, async (call) => {
    const incoming = await call.send(() => codec.encode({ ...request, input }, model));
    const { vectors, tokens } = codec.read(asObject(await incoming.json()));
    if (tokens !== undefined) call.reply.usage = { ...NO_USAGE, input: tokens };
    if (vectors.length === input.length) return { model, vectors, tokens: tokens ?? inputTokens };
    throw new ProxyError("upstream", `it gave ${vectors.length} vectors for ${input.length} texts`);
  });
}
