import { findConcepts } from "./lexicon/index.ts";
import { phraseFinder } from "./phrases.ts";
import { wordsOf } from "./words.ts";

const MAX_LENGTH = 80;
const CHOICE = /^(?:option |number )?[1-9a-d][.)]?$/i;
const CLAUSE_END = /[.,!，。]/;

const find = phraseFinder({
  onward: `continue, continue working, go, go on, go ahead, go for it, carry on, keep going, keep working, proceed, resume,
    next, next step, next one, do it, do that, do so, do this, do both, do the rest, please do, make it so, finish,
    implement it, start implementing, apply, yes, y, yep, yeah, yup, approved, confirm*, lgtm, retry, try again, again,
    still fail*, still broken, still not working, didn't work, doesn't work, same error, first one, second one, both,
    where you left off, kontynuuj, dalej, tak, zrób to, rób, dawaj, działaj, spróbuj ponownie, jeszcze raz, weiter*,
    mach, fortfahren, fahre fort, ja, los, nochmal, continúa, continuar, sigue, adelante, sí, hazlo, dale, procede,
    continuez, vas-y, allez-y, oui, fais-le, poursuis, sim, prossiga, pode seguir, pode continuar, pode fazer, faça isso,
    vai, procedi, продолж*, дальше, далее, да, давай, делай, сделай, ещё раз, 继续, 繼續, 是, 对, 接着, 下一步, 开始, 就这样做,
    続けて, 続き, 続行, はい, 進めて, やって, お願いします, 계속, 진행, 네, 예, 응`,
  agreed: `ok, okay, k, kk, sure, alright, all right, fine, agreed, sounds good, looks good, dobrze, dobra, jasne, okej,
    gut, klar, passt, vale, claro, de acuerdo, d'accord, beleza, certo, хорошо, ладно, ок, 好, 可以, 行, 嗯, 了解, いいよ,
    좋아, 그래`,
  thanks: "thanks, thank you, thx, dzięki, danke, gracias, merci, obrigad*, спасибо, 谢谢, ありがとう, 고마워",
  filler: `please, pls, and, then, now, just, so, with, from, it, it's, that, the, plan, task, on, let's, lets, you, can, good, great,
    perfect, proszę, bitte, das, es, por favor, s'il te plaît, s'il vous plaît, пожалуйста, 请, 吧, 的, 了, ください, を, 해, 줘,
    주세요, 하세요, 요`,
});

/** Whether the words only say to go on, agree or pick an option, and so ask nothing new. */
export function onlyGoesOn(ask: string): boolean {
  if (ask.length > MAX_LENGTH) return false;
  const said = meaningsOfAll(ask);
  return CHOICE.test(ask) || said.has("onward") || (said.has("agreed") && !said.has("thanks")) || endsByGoingOn(ask);
}

/** As in "I read it and it looks right, go ahead". */
function endsByGoingOn(ask: string): boolean {
  const clauses = ask.split(CLAUSE_END).filter((clause) => clause.trim());
  if (!meaningsOfAll(clauses.pop() ?? "").has("onward") || ask.includes("?")) return false;
  return findConcepts(wordsOf(clauses.join(" "))).every(({ meaning }) => meaning === "greet" || meaning === "question");
}

/** Empty unless every word is accounted for. */
function meaningsOfAll(text: string): Set<string> {
  const words = wordsOf(text);
  const found = find(words);
  const known = found.reduce((sum, { length }) => sum + length, 0);
  return new Set(known === words.length ? found.map(({ meaning }) => meaning) : []);
}
