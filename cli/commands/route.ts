import { ConfigError } from "../../src/config/index.ts";
import type { RouteExplanation } from "../../src/server/routes/dry-run.ts";
import { usd } from "../format.ts";
import { lookUpModel } from "../model-name.ts";
import { print, printJson } from "../output.ts";
import { type PromptFlags, readPrompt } from "../prompt.ts";
import { withProxy } from "../reach.ts";
import { table } from "../table.ts";

/** `deltaproxy route` */
export async function route(words: readonly string[], flags: PromptFlags): Promise<void> {
  const { model, tier } = flags;
  const messages = [{ role: "user", content: await readPrompt(words, "route") }];
  const explanation = await withProxy(flags, async (api) => {
    await lookUpModel(api, model);
    return api.post<RouteExplanation>("/v1/route", { model, messages }, tier ? { "x-task-tier": tier } : {});
  });
  if (flags.json) printJson(explanation);
  else print(asText(explanation));
  if (explanation.candidates.length === 0) {
    throw new ConfigError('No model could serve this. Run "deltaproxy doctor" to check the endpoints.');
  }
}

function asText({ tier, score, intent, reasons, needs, candidates, passed_over }: RouteExplanation): string {
  const special = needs.filter((need) => need !== "chat");
  const facts = [
    `Model   ${candidates[0]?.model ?? "none"}`,
    `Tier    ${tier} (score ${score.toFixed(2)} of 1)`,
    `Intent  ${intent}`,
    ...(special.length > 0 ? [`Needs   ${special.join(", ")}`] : []),
    ...reasons.map((reason, index) => `${index === 0 ? "Why" : "   "}     ${reason}`),
  ];
  const tried = candidates.map((each, index) => [
    `${index + 1}. ${each.model}`,
    each.tier,
    usd(each.expected_usd),
    each.reason,
  ]);
  const passed = passed_over.map(({ model, reason }) => [model, reason]);
  return [
    facts.join("\n"),
    ...(tried.length > 0 ? [table(["Tried in order", "Tier", "Expected", "Why"], tried)] : []),
    ...(passed.length > 0 ? [table(["Passed over", "Why"], passed)] : []),
  ].join("\n\n");
}
