import fc from "fast-check";
import { expect, test } from "vitest";
import { fitTiers } from "../../bench/routing/fit-tiers.ts";
import { agreement, apgr, auc, crossValidate } from "../../bench/routing/measures.ts";
import { labelled } from "../../bench/routing/prompts.ts";
import { requestOf } from "../../bench/routing/request.ts";
import { tierRank } from "../../src/chat/index.ts";
import { ACTIONS } from "../../src/routing/analysis/lexicon/actions.ts";
import { HAZARDS } from "../../src/routing/analysis/lexicon/hazards.ts";
import { findConcepts } from "../../src/routing/analysis/lexicon/index.ts";
import { SUBJECTS } from "../../src/routing/analysis/lexicon/subjects.ts";
import { phraseFinder } from "../../src/routing/analysis/phrases.ts";
import { decide, parseWeights, WEIGHT_UNIT } from "../../src/routing/analysis/tier-model.ts";
import { TIER_WEIGHTS } from "../../src/routing/analysis/weights.ts";
import { wordsOf } from "../../src/routing/analysis/words.ts";
import { analyse } from "../../src/routing/index.ts";

const rate = (prompt) => analyse(requestOf(prompt));

test.each([
  ["trivial", "Fix a typo in the login page"],
  ["operational", "What does this function do?"],
  ["standard", "Create a REST endpoint for invoices"],
  ["complex", "Refactor the logging across twenty files"],
  ["deep", "Debug a race condition in the scheduler"],
  ["trivial", "fix a typo"],
  ["operational", "what does this function do"],
  ["standard", "add a REST endpoint"],
  ["complex", "refactor across twenty files"],
  ["deep", "fix a race condition"],
  ["deep", "find the race condition"],
  ["deep", "There's a race condition in the worker pool"],
  ["deep", "Find the memory leak"],
  ["deep", "Why does this deadlock?"],
  ["trivial", "hi"],
  ["trivial", "Hello!"],
  ["trivial", "thanks"],
  ["trivial", "good morning"],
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

test.each(["Tee käyttäjille rekisteröitymissivu", "เพิ่มหน้าเข้าสู่ระบบให้กับแอปพลิเคชัน"])(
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

test("an ask that may be easy or hard goes between the two, and is unsure", () => {
  const torn = new Map([["sign", [-9, 0.5, -9, 0, -9]]]);
  expect(decide(new Map([["sign", 1]]), torn)).toEqual({ tier: "standard", unsure: true });
});

test("phrases are found whatever their script, accents or apostrophes, and the longest wins", () => {
  const find = phraseFinder({ short: "it, où", long: "it's late,\n  Größ*, 死锁, db层" });
  const found = find(wordsOf("It's late ou it größer 有死锁 db层"));
  expect(found.map(({ meaning }) => meaning)).toEqual(["long", "short", "short", "long", "long", "long"]);
});

test("every phrase of the lexicon can be found", () => {
  const phrases = Object.values({ ...ACTIONS, ...SUBJECTS, ...HAZARDS }).flatMap((written) => written.split(","));
  expect(phrases.filter((phrase) => findConcepts(wordsOf(phrase))[0]?.at !== 0)).toEqual([]);
});

test("no held-out prompt of the second author is trained on", () => {
  const trained = new Set(labelled("training").map(({ prompt }) => prompt));
  expect(labelled("held-out", ["second"]).filter(({ prompt }) => trained.has(prompt))).toEqual([]);
});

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
  const fitted = fitTiers(labelled("training"));
  const stale = [...fitted].filter(([name, row]) =>
    row.some((weight, rank) => Math.abs(weight - (shipped.get(name)?.[rank] ?? Infinity)) > WEIGHT_UNIT),
  );
  expect(stale, "run npm run train:routing").toEqual([]);
}, 60_000);

test("the benchmark's measures give a constant no credit, and never test on what was fitted", () => {
  expect(auc([true, false, true].map((positive) => [1, positive]))).toBe(0.5);
  expect(auc([1, 2, 3].map((score) => [score, score > 1]))).toBe(1);
  expect(
    agreement([
      ["deep", "standard"],
      ["trivial", "operational"],
    ]),
  ).toEqual({ exact: 0, withinOne: 0.5, farTooLow: 0.5 });
  expect(apgr([0, 1, 1].map((gain) => ({ score: 1, gain })))).toBeCloseTo(0.5);
  expect(crossValidate([1, 2, 3], (seen) => (each) => seen.includes(each))).toEqual([false, false, false]);
});
