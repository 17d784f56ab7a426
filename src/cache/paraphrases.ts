import { hash } from "node:crypto";
import { type Log, reuse } from "../chat/index.ts";
import type { Table } from "../store/index.ts";
import { Breaker } from "./breaker.ts";
import { readQuestion, sameRoles } from "./question/index.ts";
import type { Question } from "./types.ts";
import { packVector, similarity } from "./vector.ts";

const EMBEDDER_REST_MS = 15_000;
const MAX_PER_TOPIC = 8;
/** Raise it when the guards change, since stored terms were read by the old ones. */
const GUARDS_VERSION = 1;

/** A question that has been answered. */
export interface Asked {
  /** Its entry's. */
  readonly key: string;
  readonly terms: readonly string[];
  readonly vector: string;
}

export interface Paraphrase {
  readonly key: string;
  readonly similarity: number;
}

type Topics = Pick<Table<readonly Asked[]>, "get" | "put">;

const read = reuse(({ text, scope, embedder }: Question) => {
  const { terms, topic } = readQuestion(text);
  return { terms, topic: hash("sha256", JSON.stringify([GUARDS_VERSION, scope, embedder, topic]), "base64url") };
});

/**
 * Finds earlier questions that mean the same. They are filed by topic, so the guards come first and leave only a few
 * vectors to compare. That needs no vector search, and a question on a new topic does not wait for the embedder.
 */
export class Paraphrases {
  readonly embedder: Breaker;
  readonly #vectors = new WeakMap<Question, Promise<string | undefined>>();
  /** By topic: questions whose reply is out while their vector is still on its way. */
  readonly #filing = new Map<string, Promise<void>>();

  constructor(log: Log) {
    this.embedder = new Breaker("embedder", EMBEDDER_REST_MS, log);
  }

  /** Those that pass the guards, the nearest first. */
  async find(topics: Topics, question: Question, deadline: number): Promise<Paraphrase[]> {
    const { terms, topic } = read(question);
    const filing = this.#filing.get(topic);
    if (filing && !this.embedder.resting) await this.embedder.wait(deadline, filing);
    if (this.embedder.resting) return [];
    const alike = (await topics.get(topic))?.filter((asked) => sameRoles(asked.terms, terms)) ?? [];
    const vector = alike.length > 0 && (await this.embedder.wait(deadline, this.vectorOf(question)));
    if (!vector) return [];
    return alike
      .map((asked) => ({ key: asked.key, similarity: similarity(asked.vector, vector) }))
      .sort((a, b) => b.similarity - a.similarity);
  }

  async add(topics: Topics, question: Question, key: string): Promise<void> {
    const { terms, topic } = read(question);
    const filing = Promise.all([this.vectorOf(question), this.#filing.get(topic)]).then(async ([vector]) => {
      if (!vector) return;
      const others = (await topics.get(topic))?.filter((asked) => asked.key !== key) ?? [];
      await topics.put(topic, [{ key, terms, vector }, ...others].slice(0, MAX_PER_TOPIC));
    });
    const ended = filing.catch(() => undefined);
    this.#filing.set(topic, ended);
    await filing.finally(() => this.#filing.get(topic) === ended && this.#filing.delete(topic));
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
