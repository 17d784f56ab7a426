import type { ChatRequest, Protocol, Target } from "../chat/index.ts";
import { anthropicBack } from "./anthropic/index.ts";
import type { Back } from "./codec.ts";
import { commandBack } from "./command.ts";
import { geminiBack, geminiEmbeddings } from "./gemini/index.ts";
import { ollamaBack, ollamaEmbeddings, ollamaGenerateBack } from "./ollama/index.ts";
import { openaiChatBack, openaiCompletionsBack, openaiEmbeddings } from "./openai-chat/index.ts";
import { openaiResponsesBack } from "./openai-responses/index.ts";
import type { EmbeddingCodec } from "./shared/embedding.ts";

export { adapt, invalidCalls } from "./adapt/index.ts";
export { anthropicFront } from "./anthropic/index.ts";
export type * from "./codec.ts";
export { ollamaEmbeddings, ollamaFront, ollamaGenerateFront } from "./ollama/index.ts";
export { openaiChatFront, openaiCompletionsFront, openaiEmbeddings } from "./openai-chat/index.ts";
export { inputItems, itemType, listedItem, openaiResponsesFront } from "./openai-responses/index.ts";
export { parseBounded } from "./shared/bounded-json.ts";
export type { EmbeddingCodec } from "./shared/embedding.ts";
export { upstreamFailure } from "./shared/failure.ts";
export { invalid, optional, required } from "./shared/fields.ts";
export { CONTENT_TYPES, frameSplitter, sse } from "./shared/frames.ts";

type Embedder = Pick<EmbeddingCodec, "encode" | "read">;

interface Codecs {
  readonly chat: Back;
  readonly embeddings?: Embedder;
}

const CODECS: Readonly<Record<Protocol, Codecs>> = {
  ollama: { chat: ollamaBack, embeddings: ollamaEmbeddings },
  "openai-chat": { chat: openaiChatBack, embeddings: openaiEmbeddings },
  "openai-responses": { chat: openaiResponsesBack, embeddings: openaiEmbeddings },
  anthropic: { chat: anthropicBack },
  gemini: { chat: geminiBack, embeddings: geminiEmbeddings },
  command: { chat: commandBack },
};

/** The codec in which this target is sent this request. A completion stays one where the target can take it. */
export function backFor(request: ChatRequest, target: Target): Back {
  if (request.completion) {
    const canInsert = !request.completion.suffix || target.capabilities.has("insert");
    if (canInsert && target.protocol === "ollama") return ollamaGenerateBack;
    if (canInsert && target.quirks.completions) return openaiCompletionsBack;
  }
  return CODECS[target.protocol].chat;
}

/** Nothing for a protocol that has no embeddings. */
export function embeddingsFor(target: Target): Embedder | undefined {
  return CODECS[target.protocol].embeddings;
}
