import { asArray, asNumber, asObject, type Json } from "../../chat/index.ts";
import { checkedVectors, decodeEmbeddingRequest, type EmbeddingCodec } from "../shared/embedding.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { invalid } from "../shared/fields.ts";
import { tokenCount } from "../shared/token-count.ts";

const FLOAT_BYTES = 4;

/** `/embeddings`. The official clients ask for base64 unless told otherwise. */
export const openaiEmbeddings: EmbeddingCodec = {
  decode(body) {
    const format = body.encoding_format ?? "float";
    if (format !== "float" && format !== "base64") throw invalid("encoding_format", "must be float or base64");
    return decodeEmbeddingRequest(body, "input");
  },
  reply({ vectors, tokens = 0 }, model, body) {
    const data = vectors.map((vector, index) => ({
      object: "embedding",
      index,
      embedding: body.encoding_format === "base64" ? toBase64(vector) : vector,
    }));
    return { object: "list", data, model, usage: { prompt_tokens: tokens, total_tokens: tokens } };
  },
  encode({ input, dimensions }, target) {
    return { path: "/embeddings", body: { model: target.id, input, dimensions }, dropped: [] };
  },
  read(body) {
    if (body.error) throw upstreamFailure("openai-chat", 200, body);
    const items = asArray(body.data).map(asObject);
    items.sort((a, b) => (asNumber(a.index) ?? 0) - (asNumber(b.index) ?? 0));
    const usage = asObject(body.usage);
    return {
      vectors: checkedVectors(items.map(({ embedding }) => fromBase64(embedding))),
      tokens: tokenCount(usage.prompt_tokens ?? usage.total_tokens),
    };
  },
};

function toBase64(vector: readonly number[]): string {
  const bytes = Buffer.alloc(vector.length * FLOAT_BYTES);
  for (const [index, value] of vector.entries()) bytes.writeFloatLE(value, index * FLOAT_BYTES);
  return bytes.toString("base64");
}

function fromBase64(embedding: Json | undefined): Json | undefined {
  if (typeof embedding !== "string") return embedding;
  const bytes = Buffer.from(embedding, "base64");
  return Array.from({ length: bytes.length / FLOAT_BYTES }, (_, index) => bytes.readFloatLE(index * FLOAT_BYTES));
}
