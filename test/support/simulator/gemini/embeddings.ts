import * as z from "zod";
import { embed } from "../engine/embeddings.ts";
import type { State } from "../engine/state.ts";
import { unchecked, validate } from "../engine/validate.ts";
import type { Model } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";
import { malformed, refusals } from "./errors.ts";

const single = z.strictObject({
  content: z.looseObject({ parts: z.array(z.strictObject({ text: z.string() })) }),
  outputDimensionality: z.int().positive().optional(),
  ...unchecked("model taskType title"),
});
const batch = z.strictObject({ requests: z.array(single).min(1).max(100) });

/** Serves `:embedContent`, whose body is one request, and `:batchEmbedContents`, whose body is a list of them. */
export async function embedContents(
  state: State,
  request: RecordedRequest,
  model: Model,
  body: unknown,
): Promise<{ values: readonly number[] }[]> {
  const { requests } = validate(batch, body, malformed, state.options.lenient);
  const texts = requests.map(({ content }) => content.parts.map(({ text }) => text).join("\n"));
  const { vectors } = await embed(state, refusals, {
    request,
    model,
    texts,
    dimensions: requests[0]?.outputDimensionality,
  });
  return vectors.map((values) => ({ values }));
}
