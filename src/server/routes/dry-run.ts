import { toUsd } from "../../budget/index.ts";
import { anthropicFront, openaiChatFront } from "../../dialects/index.ts";
import { countTokens, type Job, prepare } from "../../pipeline/index.ts";
import { openExchange } from "../exchange/run.ts";
import { type Route, type Visit, withAndWithoutV1 } from "../http/route.ts";

/** Routes that say what a request would do, without doing it. */
export const DRY_RUN_ROUTES: readonly Route[] = [
  { method: "POST", path: "/v1/route", level: "client", handle: route },
  ...withAndWithoutV1({
    method: "POST",
    path: "/messages/count_tokens",
    level: "client",
    front: anthropicFront,
    async handle(visit) {
      const { app, client } = visit;
      // A count may call the provider, with the owner's key.
      if (client.rpm) await app.access.limits.takeForKey(client.name, client.rpm);
      const job = await prepare(openExchange(visit, "anthropic"), anthropicFront.decode(await visit.body()), true);
      return { input_tokens: await countTokens(job) };
    },
  }),
];

async function route(visit: Visit): Promise<object> {
  return explain(await prepare(openExchange(visit, "openai-chat"), openaiChatFront.decode(await visit.body()), true));
}

export type RouteExplanation = ReturnType<typeof explain>;

function explain({ task, plan }: Job) {
  return {
    tier: task.tier,
    score: task.score,
    intent: task.intent,
    reasons: task.reasons,
    needs: [...task.needs, ...task.wishes],
    candidates: plan.candidates.map(({ model, reason, inputTokens, expectedMicros }) => ({
      model: model.ref,
      tier: model.tier,
      local: model.local,
      input_tokens: inputTokens,
      expected_usd: toUsd(Math.round(expectedMicros)),
      reason,
    })),
    passed_over: plan.passedOver.map(({ model, reason }) => ({ model: model.ref, reason })),
  };
}
