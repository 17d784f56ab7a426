import { readAutomatically } from "../../engine/cache.ts";
import { type Generation, read } from "../../engine/service.ts";
import { newId } from "../../engine/signer.ts";
import type { State } from "../../engine/state.ts";
import { validate } from "../../engine/validate.ts";
import type { RecordedRequest } from "../../prompt.ts";
import { invalid, malformed } from "../errors.ts";
import { caching, checkModel, findModel } from "../fields.ts";
import { responsesWriter } from "./reply.ts";
import { ownTools, transcribe } from "./request.ts";
import { checkResponses } from "./rules.ts";
import { responsesSchema } from "./schema.ts";

/** The Responses API, used statelessly. */
export function respond(state: State, request: RecordedRequest): Generation {
  const { signer, cache, options } = state;
  const body = validate(responsesSchema, request.body, malformed, options.lenient);
  const { prompt, blocks } = read(request, transcribe(body));
  const model = findModel(state, body.model);
  checkResponses(body, signer);
  checkModel(prompt, model);
  if (prompt.tokens > model.context_window) {
    const message = "Your input exceeds the context window of this model. Please adjust your input and try again.";
    throw invalid(message, "input", "context_length_exceeded");
  }
  return {
    model,
    newCallId: () => newId("call_"),
    prefill: () => readAutomatically(cache, blocks, caching(model)),
    ...responsesWriter(model.id, { tools: ownTools(body), summarises: Boolean(body.reasoning?.summary), signer }),
  };
}
