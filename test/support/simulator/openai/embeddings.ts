import * as z from "zod";
import { embed } from "../engine/embeddings.ts";
import { type Outcome, Refusal } from "../engine/service.ts";
import type { State } from "../engine/state.ts";
import { countTokens } from "../engine/tokens.ts";
import { validate } from "../engine/validate.ts";
import { can } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";
import { malformed, refusals } from "./errors.ts";
import { findModel } from "./fields.ts";

const text = z.string().min(1, "input cannot be an empty string.");
const schema = z.strictObject({
  model: z.string(),
  input: z.union([text, z.array(text).min(1)]),
  dimensions: z.int().positive().nullish(),
  encoding_format: z.enum(["float", "base64"]).nullish(),
  user: z.string().optional(),
});

export async function createEmbeddings(state: State, request: RecordedRequest): Promise<Outcome> {
  const body = validate(schema, request.body, malformed, state.options.lenient);
  const model = findModel(state, body.model);
  if (!can(model, "embedding")) throw new Refusal(403, "You are not allowed to generate embeddings from this model");
  const texts = [body.input].flat();
  const longest = Math.max(...texts.map(countTokens));
  if (longest > model.context_window) throw refusals.overflow(longest, model.context_window);

  const { vectors, tokens } = await embed(state, refusals, { request, model, texts, dimensions: body.dimensions });
  const data = vectors.map((vector, index) => ({
    object: "embedding",
    index,
    embedding:
      body.encoding_format === "base64" ? Buffer.from(new Float32Array(vector).buffer).toString("base64") : vector,
  }));
  return { json: { object: "list", data, model: model.id, usage: { prompt_tokens: tokens, total_tokens: tokens } } };
}
