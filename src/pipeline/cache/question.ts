import type { Question } from "../../cache/index.ts";
import { type ErrorKind, estimateText, ProxyError, textOf, toProxyError } from "../../chat/index.ts";
import type { Model } from "../../endpoints/index.ts";
import { embed } from "../embed.ts";
import type { Job } from "../exchange.ts";
import { sideModel } from "../permits.ts";
import { withinTime } from "../within-time.ts";

/** An embedder whose window is not known is assumed to have a chat model's, though few read more than this. */
const MAX_WINDOW = 512;
/** Embedders have small vocabularies, and so count more tokens than we estimate. */
const TOKEN_MARGIN = 1.5;
/** No request waits this long. But Ollama gives up loading a model when its caller leaves, and would stay cold. */
const EMBED_MS = 5000;
const REQUEST_FAULTS: readonly ErrorKind[] = ["budget", "context_overflow"];

/** The last message, where it is a question in words that an embedder may and can read. */
export function questionOf(job: Job, scope: string): Question | undefined {
  const last = job.request.messages.at(-1);
  const model = embedderFor(job);
  if (!model || job.request.completion || last?.role !== "user") return undefined;
  const text = textOf(last.parts);
  const fits = estimateText(text) * TOKEN_MARGIN <= Math.min(model.contextWindow, MAX_WINDOW);
  if (!fits || text.trim() === "" || last.parts.some(({ type }) => type !== "text")) return undefined;
  return { scope, text, embedder: model.ref, embed: () => vectorOf(job, model, text) };
}

export function embedderFor(job: Job): Model | undefined {
  return sideModel(job, job.task, job.services.config.cache.embedding_model);
}

async function vectorOf(job: Job, model: Model, text: string): Promise<number[] | undefined> {
  const request = { model: model.ref, input: [text] };
  try {
    const { vectors } = await withinTime(job, EMBED_MS, (hurried) => embed(hurried, model, request, "reply cache"));
    return vectors[0];
  } catch (thrown) {
    const { kind, message } = toProxyError(thrown);
    if (job.signal.aborted || REQUEST_FAULTS.includes(kind)) return undefined;
    throw new ProxyError(kind === "cancelled" ? "timeout" : kind, message);
  }
}
