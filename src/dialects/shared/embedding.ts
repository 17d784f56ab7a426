import {
  asArray,
  type EmbeddingRequest,
  isArray,
  type Json,
  type JsonObject,
  ProxyError,
  type Target,
} from "../../chat/index.ts";
import type { UpstreamCall } from "../codec.ts";
import { invalid, optional } from "./fields.ts";

/** One vector for each input, in the same order. */
export interface Embeddings {
  readonly vectors: number[][];
  readonly tokens?: number;
}

/** Both sides of a dialect's embeddings: `decode` and `reply` face a client, `encode` and `read` an endpoint. */
export interface EmbeddingCodec {
  decode(body: JsonObject): EmbeddingRequest;
  /** `body` is the client's request, which says in what form it wants the vectors. */
  reply(embeddings: Embeddings, model: string, body: JsonObject): JsonObject;
  encode(request: EmbeddingRequest, target: Target): UpstreamCall;
  /** Throws when the body holds an error, or anything but vectors. */
  read(body: JsonObject): Embeddings;
}

/** Reads a request whose texts are in `field`. */
export function decodeEmbeddingRequest(body: JsonObject, field: string): EmbeddingRequest {
  const value = body[field];
  const input = typeof value === "string" ? [value] : asArray(value);
  // Token ids mean something only to the tokenizer that made them, and any model may serve.
  if (input.length === 0 || !input.every((text) => typeof text === "string")) {
    throw invalid(field, "must be a string or a list of at least one string; send text, not token ids");
  }
  return {
    model: optional("string", body.model, "model") || "auto",
    input,
    dimensions: optional("count", body.dimensions, "dimensions"),
  };
}

export function checkedVectors(values: readonly (Json | undefined)[]): number[][] {
  if (values.length > 0 && values.every(isVector)) return [...values];
  throw new ProxyError("upstream", "The reply held no usable vectors. Check that this is an embedding model.");
}

function isVector(value: Json | undefined): value is number[] {
  return isArray(value) && value.length > 0 && value.every(Number.isFinite);
}
