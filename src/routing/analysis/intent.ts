import type { Intent } from "../../chat/index.ts";
import type { Action, Concept } from "./lexicon/index.ts";
import { phraseFinder } from "./phrases.ts";
import type { Reading } from "./reading.ts";

/** A question about the world, or an order for a poem, says so early. */
const MAX_WORDS = 60;

const findTopics = phraseFinder({
  news: `weather, forecast for, news, headlines, stock price, share price, exchange rate, what time is it, search the web,
    search online, pogod*, wiadomości z, wetter, nachrichten heute, noticias, qué tiempo, météo, actualités, previsão do tempo,
    погод*, новост*, 天气, 新闻, 股价, 汇率, 天気, ニュース, 株価, 날씨, 뉴스, 주가, 환율`,
  now: `today, tonight, tomorrow, yesterday, last night, right now, currently, current, latest, newest, this week, this year,
    dziś, dzisiaj, aktualn*, najnowsz*, heute, aktuell*, neueste*, hoy, actual, última, aujourd'hui, actuel*, dernière, hoje,
    atual, сегодня, сейчас, последн*, 今天, 现在, 最新, 今日, 現在, 오늘, 현재, 최신`,
  world: `price, bitcoin, stock, stocks, market, election, president, prime minister, ceo, who won, the score, match, game,
    happened, happening, version of, release of, released, lts, cena, kurs, preis, precio, prix, preço, цена, курс, 价格,
    価格, 가격`,
  ours: "our, my, we, this repo, this project, installed, branch, commit, logs, variable, field, column",
  writing: `poem*, poetry, haiku, limerick, sonnet, a story, short story, bedtime story, fiction, lyrics, song, joke, slogan*,
    tagline*, blog post, essay, screenplay, brainstorm, names for, wiersz, opowiadani*, gedicht, geschichte, cuento, poème,
    histoire, conto, стих*, рассказ, сказк*, 诗, 故事, 詩, 物語, 俳句, 소설, 시를, 이야기`,
  study: `analy*, compare, comparison, evaluate, assess, review, audit, pros and cons, trade offs, tradeoffs, przeanalizuj,
    porównaj, vergleich*, analiz*, analis*, compar*, проанализ*, сравни*, 分析, 比较, 比較, 분석, 비교`,
  software: `code, file, files, test, tests, python, javascript, typescript, java, rust, golang, ruby, php, sql, bash, css, html,
    react, node, docker*, regex*, json, yaml, database, server, git, repo, array, string, kod*, código, код*, 代码, コード, 코드`,
});

const CHANGES: readonly Action[] = ["add", "fix", "rename", "remove", "refactor", "restructure", "improve"];
const PARTS_OF_A_PROGRAM: readonly Concept[] = ["feature", "local", "tests"];
const TECHNICAL: readonly Concept[] = [
  ...CHANGES,
  ...PARTS_OF_A_PROGRAM,
  ...([
    "spell",
    "run",
    "document",
    "detail",
    "behaviour",
    "fault",
    "system",
    "project",
    "race",
    "concurrent",
    "memory",
  ] as const),
];

export function intentOf({ words, concepts, lead, opensWithLead, prose }: Reading): Intent {
  const topics = new Set(findTopics(words.slice(0, MAX_WORDS)).map(({ meaning }) => meaning));
  const has = (concept: Concept): boolean => concepts.has(concept);
  const changes = CHANGES.some((action) => action === lead);
  const atWork = changes || prose.codeLines + prose.logLines > 0 || PARTS_OF_A_PROGRAM.some(has);
  const present = topics.has("news") || (topics.has("now") && topics.has("world") && !topics.has("ours"));
  if (topics.has("writing") && !atWork) return "creative";
  if (present && !atWork && lead !== "make" && lead !== "adjust" && lead !== "howTo") return "realtime";
  const explains = lead === "explain" || lead === "summarise";
  const studies = topics.has("study") && !has("fix") && !has("make");
  if ((explains || studies) && (opensWithLead || !has("fault"))) return "analysis";
  return atWork || prose.names > 0 || topics.has("software") || TECHNICAL.some(has) ? "code" : "general";
}
