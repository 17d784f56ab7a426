import { TIERS } from "../../src/chat/index.ts";
import { read } from "../../src/routing/analysis/reading.ts";
import { effortOf, effortSigns, scoreOf } from "../../src/routing/analysis/score.ts";
import { analyse } from "../../src/routing/index.ts";
import { fitEffort } from "./fit-effort.ts";
import { apgr, auc, aucInterval, crossValidate, mean, type Scored } from "./measures.ts";
import { publicSet, timedIssues } from "./prompts.ts";
import { seededRandom, shuffled } from "./random.ts";
import { requestOf } from "./request.ts";

/** On so few issues, one draw of the folds moves the AUC by a point or two. */
const REPEATS = 10;

const SCORERS: Record<string, (prompt: string) => number> = {
  constant: () => 0.5,
  "prompt length": (prompt) => prompt.length,
  score: (prompt) => analyse(requestOf(prompt)).score,
};

const rounded = (value: number): number => Number(value.toFixed(3));

function byScorer(row: (score: (prompt: string) => number) => object): Record<string, object> {
  return Object.fromEntries(Object.entries(SCORERS).map(([name, score]) => [name, row(score)]));
}

/** Does the score tell the issues that took over 15 minutes from the others? */
export function reportIssues(dataDir: string): void {
  const issues = timedIssues(dataDir).map(({ prompt, slow }) => {
    const { tier, ask } = analyse(requestOf(prompt));
    return { prompt, slow, tier, signs: effortSigns(ask, read(ask)) };
  });
  const random = seededRandom();
  const repeats = Array.from({ length: REPEATS }, () =>
    crossValidate(shuffled(issues, random), (training) => {
      const weights = fitEffort(training);
      return ({ tier, signs, slow }): Scored => [scoreOf(tier, effortOf(signs, weights)), slow];
    }),
  );
  const row = (scored: Scored[]): object => ({
    AUC: rounded(auc(scored)),
    "95% interval": aucInterval(scored).map(rounded).join(" to "),
  });
  console.log(`\nSWE-bench Verified, ${issues.length} issues, over against under 15 minutes (target: 0.63)`);
  console.table({
    ...byScorer((score) => row(issues.map(({ prompt, slow }) => [score(prompt), slow]))),
    [`score, ${REPEATS} cross-validations`]: { ...row(repeats[0] ?? []), AUC: rounded(mean(repeats.map(auc))) },
  });
  console.log("The plain score may have been fitted on these issues; the cross-validated one is the estimate.");
  console.log(TIERS.map((tier) => `${issues.filter((issue) => issue.tier === tier).length} ${tier}`).join(", "));
}

/** Does the score find the questions on which a strong model beats a weak one? */
export function reportGains(dataDir: string, name: string): void {
  const rows = publicSet(dataDir, name).map(({ prompt, weak = 0, strong = 0 }) => ({ prompt, gain: strong - weak }));
  console.log(`\n${name}, ${rows.length} questions`);
  console.table(
    byScorer((score) => {
      const scored = rows.map(({ prompt, gain }) => ({ score: score(prompt), gain }));
      return {
        APGR: rounded(apgr(scored)),
        "AUC, strong is better": rounded(auc(scored.map((each) => [each.score, each.gain > 0]))),
      };
    }),
  );
}
