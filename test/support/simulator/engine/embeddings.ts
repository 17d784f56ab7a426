import { crc32 } from "node:zlib";
import type { Model } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";
import { charge, NO_USAGE } from "./bill.ts";
import { refusalFor } from "./perform.ts";
import { read, type Service } from "./service.ts";
import type { State } from "./state.ts";
import { countTokens } from "./tokens.ts";
import { textPart } from "./transcript.ts";

/** A unit vector of word counts: texts are as close as the words they share, whatever their order, case or meaning. */
export function bagOfWords(text: string, dimensions = 256): number[] {
  const counts = new Array<number>(dimensions).fill(0);
  for (const word of text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [text]) {
    const at = crc32(word) % dimensions;
    counts[at] = (counts[at] ?? 0) + 1;
  }
  const length = Math.hypot(...counts);
  return counts.map((count) => count / length);
}

export interface EmbeddingJob {
  readonly request: RecordedRequest;
  readonly model: Model;
  readonly texts: readonly string[];
  readonly dimensions?: number | null;
}

/** Embeds each text, and bills the call. */
export async function embed(
  state: State,
  refusals: Service["refusals"],
  { request, model, texts, dimensions }: EmbeddingJob,
): Promise<{ vectors: (readonly number[])[]; tokens: number }> {
  read(request, { model: model.id, turns: texts.map((text) => ({ role: "user", parts: textPart(text) })) });
  const vectors: (readonly number[])[] = [];
  for (const text of texts) {
    const vector = (await state.embed?.(text)) ?? bagOfWords(text, dimensions ?? undefined);
    if ("status" in vector) throw refusalFor(refusals, vector);
    vectors.push(vector);
  }
  const tokens = texts.reduce((sum, text) => sum + countTokens(text), 0);
  charge(state.bill, request, model, { ...NO_USAGE, fresh: tokens });
  return { vectors, tokens };
}
