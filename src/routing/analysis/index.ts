import { type ChatRequest, Recent, type Tier } from "../../chat/index.ts";
import type { Analysis } from "../types.ts";
import { findAsks } from "./asks.ts";
import { choreOf } from "./chores.ts";
import { featuresOf } from "./features.ts";
import { intentOf } from "./intent.ts";
import { read } from "./reading.ts";
import { reasonsFor } from "./reasons.ts";
import { effortOf, effortSigns, scoreOf } from "./score.ts";
import { decide, parseWeights } from "./tier-model.ts";
import { EFFORT_WEIGHTS, TIER_WEIGHTS } from "./weights.ts";

type Rating = Pick<Analysis, "tier" | "score" | "intent" | "reasons" | "unsure">;

const weights = parseWeights(TIER_WEIGHTS);
/** Every turn of a tool loop has the same ask. */
const ratings = new Recent<Rating>(64);

/** Judges what the person last asked, not the agent's system prompt, tools or reminders. */
export function analyse(request: ChatRequest): Analysis {
  const { newest, real, inToolLoop } = findAsks(request.messages);
  const ask = newest?.text ?? "";
  const chore = choreOf(request, ask);
  if (chore) return { ...fixed("trivial", chore), ask, inToolLoop, continues: false };
  if (request.completion?.suffix) {
    return { ...fixed("operational", "a gap to fill in"), intent: "code", ask, inToolLoop, continues: false };
  }
  const continues = newest?.goesOn ?? false;
  const rating = real?.task ? ratingOf(real.task) : withoutAsk(request, continues);
  const reasons = continues && real ? ["continues the last request", ...rating.reasons] : rating.reasons;
  return { ...rating, reasons, ask, inToolLoop, continues };
}

function ratingOf(task: string): Rating {
  const rating = ratings.get(task) ?? rate(task);
  ratings.set(task, rating);
  return rating;
}

function rate(task: string): Rating {
  const reading = read(task);
  const { tier, unsure } = decide(featuresOf(reading), weights);
  return {
    tier,
    unsure,
    score: scoreOf(tier, effortOf(effortSigns(task, reading), EFFORT_WEIGHTS)),
    intent: intentOf(reading),
    reasons: [...reasonsFor(tier, reading.concepts), ...(unsure ? ["unsure"] : [])],
  };
}

/** Not marked unsure, since a judge would have nothing to read either. */
function withoutAsk({ messages }: ChatRequest, continues: boolean): Rating {
  const alone = continues && !messages.some(({ role }) => role === "assistant");
  return alone ? fixed("trivial", "nothing to continue") : fixed("standard", "no request in words");
}

function fixed(tier: Tier, reason: string): Rating {
  return { tier, score: scoreOf(tier, 0.5), intent: "general", reasons: [reason], unsure: false };
}
