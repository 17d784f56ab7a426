import { readAutomatically } from "../../engine/cache.ts";
import { type Generation, read } from "../../engine/service.ts";
import type { State } from "../../engine/state.ts";
import { validate } from "../../engine/validate.ts";
import type { RecordedRequest } from "../../prompt.ts";
import { malformed } from "../errors.ts";
import { caching, checkModel, findModel } from "../fields.ts";
import { chatWriter } from "./reply.ts";
import { chatSchema, transcribe } from "./request.ts";
import { checkChat, checkWindow } from "./rules.ts";
import type { Quirks } from "./vendors.ts";

/** Chat Completions, as one vendor serves it. */
export function chat(state: State, quirks: Quirks, request: RecordedRequest): Generation {
  const body = validate(chatSchema, request.body, malformed, state.options.lenient);
  const { prompt, blocks } = read(request, transcribe(body));
  const model = findModel(state, body.model);
  quirks.check(body, model, state);
  checkChat(body);
  checkModel(prompt, model);
  checkWindow(prompt, model);
  const includeUsage = body.stream_options?.include_usage === true;
  return {
    model,
    reasonsBeforeCalls: quirks.reasonsBeforeCalls,
    newCallId: quirks.newCallId,
    prefill: () => readAutomatically(state.cache, blocks, caching(model, quirks.cacheMinimum)),
    ...chatWriter({ model: model.id, includeUsage, quirks, signer: state.signer }),
  };
}
