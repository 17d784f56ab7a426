import { type ChatRequest, type Tier, textOf, tierRank } from "../../chat/index.ts";
import type { Analysis } from "../types.ts";

const SIGNS: readonly (readonly [Tier, string, RegExp])[] = [
  ["deep", "a hard diagnosis", /race condition|deadlock|memory leak|intermittent|root cause|security audit/i],
  ["complex", "work across the codebase", /refactor|migrate|redesign|architect|across .{0,20}(files|modules)/i],
  ["trivial", "a tiny edit or a greeting", /\btypo\b|\brename\b|^(hi|hello|thanks|ping)\b/i],
  ["operational", "a question about existing code", /^(what|where|which|explain|summari[sz]e|list|show)\b/i],
];

/** Judges what the person last asked, not the agent's system prompt or tools. */
export function analyse(request: ChatRequest): Analysis {
  const asked = request.messages.findLast(({ role, parts }) => role === "user" && parts[0]?.type !== "tool_result");
  const ask = textOf(asked?.parts ?? []).trim();
  const [tier, reason] = SIGNS.find(([, , sign]) => sign.test(ask.slice(0, 2000))) ?? ["standard", "no clear sign"];
  return {
    tier,
    score: (tierRank(tier) + 0.5) / 5,
    intent: "code",
    reasons: [reason],
    unsure: tier === "standard",
    continues: /^(continue|go on|yes|ok)\W*$/i.test(ask),
    ask,
    inToolLoop: asked !== request.messages.at(-1),
  };
}
