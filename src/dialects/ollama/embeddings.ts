import { asArray, type JsonObject } from "../../chat/index.ts";
import { checkedVectors, decodeEmbeddingRequest, type EmbeddingCodec } from "../shared/embedding.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { optional } from "../shared/fields.ts";
import { tokenCount } from "../shared/token-count.ts";
import { loadFields } from "./parameters.ts";

/** The older `/api/embeddings` takes one `prompt` and gives one `embedding`. */
function isLegacy(body: JsonObject): boolean {
  return body.input === undefined && optional("string", body.prompt, "prompt") !== undefined;
}

/** `/api/embed`, and for clients `/api/embeddings` too. */
export const ollamaEmbeddings: EmbeddingCodec = {
  decode: (body) => decodeEmbeddingRequest(body, isLegacy(body) ? "prompt" : "input"),
  reply: ({ vectors, tokens }, model, body) =>
    isLegacy(body) ? { embedding: vectors[0] } : { model, embeddings: vectors, prompt_eval_count: tokens },
  encode: ({ input, dimensions }, target) => ({
    path: "/api/embed",
    body: { ...loadFields(target, {}), input, dimensions },
    dropped: [],
  }),
  read(body) {
    if (body.error) throw upstreamFailure("ollama", 200, body);
    return { vectors: checkedVectors(asArray(body.embeddings)), tokens: tokenCount(body.prompt_eval_count) };
  },
};
