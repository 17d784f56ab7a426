import { asArray, asObject } from "../../chat/index.ts";
import type { Back } from "../codec.ts";
import { checkedVectors, type EmbeddingCodec } from "../shared/embedding.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { obstacleFinder } from "../shared/obstacles.ts";
import { tokenCount } from "../shared/token-count.ts";
import { encodeRequest, modelName } from "./encode.ts";
import { ChunkReader, readReply } from "./read.ts";

/** Gemini's own API. No client speaks it to us, so every request comes from another dialect. */
export const geminiBack: Back = {
  dialect: "gemini",
  framing: "sse",
  refuses: obstacleFinder(),
  encode: encodeRequest,
  decode: readReply,
  stream: () => new ChunkReader(),
};

/** `batchEmbedContents`, which takes one request for each text. */
export const geminiEmbeddings: Pick<EmbeddingCodec, "encode" | "read"> = {
  encode({ input, dimensions }, target) {
    const model = modelName(target);
    const requests = input.map((text) => ({ model, content: { parts: [{ text }] }, outputDimensionality: dimensions }));
    return { path: `/${model}:batchEmbedContents`, body: { requests }, dropped: [] };
  },
  read(body) {
    if (body.error) throw upstreamFailure("gemini", 200, body);
    return {
      vectors: checkedVectors(asArray(body.embeddings).map((embedding) => asObject(embedding).values)),
      tokens: tokenCount(asObject(body.usageMetadata).promptTokenCount),
    };
  },
};
