import { hash } from "node:crypto";
import { type Log, reuse } from "../chat/index.ts";
import type { Table } from "../store/index.ts";
import { Breaker } from "./breaker.ts";
import { type Likeness, likeness, type Reading, readQuestion, topicsOf } from "./question/index.ts";
import type { Question } from "./types.ts";
import { packVector, similarity } from "./vector.ts";

const EMBEDDER_REST_MS = 15_000;
const MAX_PER_TOPIC = 32;
/** How much of the way from 1 down to the threshold the similarity may fall. */
const LEEWAY: Record<Likeness, number> = { same: 1, close: 0.3 };
/** Raise it when the guards change, since stored readings were made by the old ones. */
const GUARDS_VERSION = 2;

/** A question that has been answered. */
export interface Asked {
  /** Its entry's. */
  readonly key: string;
  readonly reading: Reading;
  readonly vector: string;
}

export interface Paraphrase {
  readonly key: string;
  readonly similarity: number;
}

type Topics = Pick<Table<readonly Asked[]>, "getMany" | "write">;

const read = reuse(({ text, scope, embedder }: Question) => {
  const reading = readQuestion(text);
  const keyOf = (topic: string): string =>
    hash("sha256", JSON.stringify([GUARDS_VERSION, scope, embedder, topic]), "base64url");
  return { reading, topics: topicsOf(reading).map(keyOf) };
});

/**
 * Finds earlier questions that mean the same. They are filed by topic, so the guards come first and leave only a few
 * vectors to compare. That needs no vector search, and a question on a new topic does not wait for the embedder.
 */
export class Paraphrases {
  readonly embedder: Breaker;
  readonly #vectors = new WeakMap<Question, Promise<string | undefined>>();
  /** By topic: questions whose reply is out while their vector is still on its way. */
  readonly #filing = new Map<string, Promise<unknown>>();

  constructor(log: Log) {
    this.embedder = new Breaker("embedder", EMBEDDER_REST_MS, log);
  }

  /** Those that pass the guards and the threshold, the nearest first. */
  async find(
    table: Pick<Topics, "getMany">,
    question: Question,
    threshold: number,
    deadline: number,
  ): Promise<Paraphrase[]> {
    const { reading, topics } = read(question);
    const filing = topics.flatMap((topic) => this.#filing.get(topic) ?? []);
    if (filing.length > 0 && !this.embedder.resting) await this.embedder.wait(deadline, Promise.all(filing));
    if (this.embedder.resting) return [];
    const filed = new Map((await table.getMany(topics)).flatMap((row) => row ?? []).map((asked) => [asked.key, asked]));
    const alike = [...filed.values()].flatMap((asked) => {
      const grade = likeness(asked.reading, reading);
      return grade ? { ...asked, least: 1 - (1 - threshold) * LEEWAY[grade] } : [];
    });
    const vector = alike.length > 0 && (await this.embedder.wait(deadline, this.vectorOf(question)));
    if (!vector) return [];
    return alike
      .map(({ key, least, vector: theirs }) => ({ key, least, similarity: similarity(theirs, vector) }))
      .filter((each) => each.similarity >= each.least)
      .sort((a, b) => b.similarity - a.similarity);
  }

  async add(table: Topics, question: Question, key: string): Promise<void> {
    const { reading, topics } = read(question);
    const earlier = topics.map((topic) => this.#filing.get(topic));
    const filing = Promise.all([this.vectorOf(question), ...earlier]).then(([vector]) =>
      vector ? file(table, topics, { key, reading, vector }) : undefined,
    );
    const ended = filing.catch(() => undefined);
    for (const topic of topics) this.#filing.set(topic, ended);
    await filing.finally(() => {
      for (const topic of topics) if (this.#filing.get(topic) === ended) this.#filing.delete(topic);
    });
  }

  /** Embeds a question once, however often it is asked for. Never rejects. */
  vectorOf(question: Question): Promise<string | undefined> {
    const known = this.#vectors.get(question);
    if (known || this.embedder.resting) return known ?? Promise.resolve(undefined);
    const vector = this.embedder.watch(question.embed()).then((values) => values && packVector(values));
    this.#vectors.set(question, vector);
    return vector;
  }
}

async function file(table: Topics, topics: readonly string[], asked: Asked): Promise<void> {
  const rows = await table.getMany(topics);
  const others = (index: number): Asked[] => rows[index]?.filter(({ key }) => key !== asked.key) ?? [];
  await table.write(topics.map((topic, index) => [topic, [asked, ...others(index)].slice(0, MAX_PER_TOPIC)]));
}
