import fc from "fast-check";
import { expect, test } from "vitest";
import { exampleOf, fitTiers } from "../../bench/routing/fit-tiers.ts";
import { apgr, auc, crossValidate } from "../../bench/routing/measures.ts";
import { labelled } from "../../bench/routing/prompts.ts";
import { requestOf } from "../../bench/routing/request.ts";
import { tierRank } from "../../src/chat/index.ts";
import { parseWeights, WEIGHT_UNIT } from "../../src/routing/analysis/tier-model.ts";
import { TIER_WEIGHTS } from "../../src/routing/analysis/weights.ts";
import { analyse } from "../../src/routing/index.ts";

const rate = (prompt) => analyse(requestOf(prompt));

test.each([
  ["trivial", "Fix a typo in the login page"],
  ["operational", "What does this function do?"],
  ["standard", "Create a REST endpoint for invoices"],
  ["complex", "Refactor the logging across twenty files"],
  ["deep", "Debug a race condition in the scheduler"],
  ["trivial", "popraw literowke w naglowku"],
  ["operational", "Erkläre diese Funktion"],
  ["standard", "Ajoute un formulaire de contact"],
  ["complex", "把整个系统迁移到微服务架构"],
  ["deep", "Найди причину утечки памяти под нагрузкой"],
  ["trivial", "Fix the typo in the deadlock guide"],
  ["trivial", "Delete the unused import in race_condition.py"],
  ["operational", "What does this do?\n```go\n// avoids a deadlock and a data race under load\nmu.Lock()\n```"],
])("%s: %j", (tier, prompt) => expect(rate(prompt).tier).toBe(tier));

test.each(["Hey!", "Why do cats purr?", "What is the capital of Chile?"])("%j needs no strong model", (prompt) => {
  expect(["trivial", "operational"]).toContain(rate(prompt).tier);
});

test.each(["Kullanıcılar için bir kayıt sayfası oluştur", "เพิ่มหน้าเข้าสู่ระบบให้กับแอปพลิเคชัน"])(
  "a language that is not known is standard, and unsure: %s",
  (prompt) => expect(rate(prompt)).toMatchObject({ tier: "standard", unsure: true }),
);

test.each([
  ["realtime", "What's the weather in Oslo?"],
  ["realtime", "what is the price of bitcoin today"],
  ["code", "Write a function that fetches today's weather"],
  ["code", "Show the latest commit on the current branch"],
  ["creative", "Write a poem about the sea"],
  ["analysis", "Compare Postgres and SQLite"],
  ["general", "Why do cats purr?"],
])("the intent is %s in %j", (intent, prompt) => expect(rate(prompt).intent).toBe(intent));

test("line ends and a byte order mark change no tier", () => {
  const prompt = "Explain this\n```\nlock(a); lock(b); // deadlock\n```\n";
  expect(rate(`\uFEFF${prompt.replaceAll("\n", "\r\n")}`).tier).toBe(rate(prompt).tier);
});

test("any text gets a score within its tier's fifth, and reasons that do not quote it", () => {
  const prompts = fc.constantFrom("", "__proto__ constructor", ...labelled("training").map(({ prompt }) => prompt));
  fc.assert(
    fc.property(prompts, fc.string({ unit: "binary" }), (prompt, noise) => {
      const { tier, score, reasons } = rate(`${prompt} hunter2 ${noise}`);
      expect(Math.floor(score * 5)).toBe(tierRank(tier));
      expect(reasons.join(" ")).toMatch(/^[a-z -]{5,100}$/);
    }),
  );
});

test("the weights are those that the training prompts give", () => {
  const shipped = parseWeights(TIER_WEIGHTS);
  const fitted = fitTiers(labelled("training").map(exampleOf));
  const stale = [...fitted].filter(([name, row]) =>
    row.some((weight, rank) => Math.abs(weight - (shipped.get(name)?.[rank] ?? Infinity)) > WEIGHT_UNIT),
  );
  expect(stale, "run npm run train:routing").toEqual([]);
}, 60_000);

test("the benchmark's measures give a constant no credit, and never test on what was fitted", () => {
  expect(auc([true, false, true].map((positive) => [1, positive]))).toBe(0.5);
  expect(auc([1, 2, 3].map((score) => [score, score > 1]))).toBe(1);
  expect(apgr([0, 1, 1].map((gain) => ({ score: 1, gain })))).toBeCloseTo(0.5);
  expect(crossValidate([1, 2, 3], (seen) => (each) => seen.includes(each))).toEqual([false, false, false]);
});
