import { setTimeout as sleep } from "node:timers/promises";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { messageOf } from "../../src/chat/index.ts";
import type { Topic, TopicProblem, Topics } from "../../src/server/admin/index.ts";
import { ApiError, type ProxyApi } from "../proxy-api.ts";

const RETRY_MS = 1000;
/** The status comes every second, so a longer silence is a dead connection, as after a laptop's sleep. */
const SILENCE_MS = 10_000;

/** The proxy's state as last heard, kept fresh through its event feed. It reconnects until it is closed. */
export class Feed {
  readonly data: Partial<Topics> = {};
  /** Why a topic cannot be read. */
  readonly problems = new Map<string, string>();
  /** Why there is no connection. */
  outage?: string;
  readonly #api: ProxyApi;
  readonly #onChange: () => void;
  #following?: AbortController;

  constructor(api: ProxyApi, onChange: () => void) {
    this.#api = api;
    this.#onChange = onChange;
  }

  /** Follows these topics in place of any others. Each is sent afresh, so this also shows what an action did. */
  follow(topics: readonly Topic[]): void {
    this.close();
    this.#following = new AbortController();
    void this.#keepListening(topics, this.#following.signal);
  }

  close(): void {
    this.#following?.abort();
  }

  async #keepListening(topics: readonly Topic[], signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const error = await this.#listen(topics, signal).catch((thrown: unknown) => thrown);
      if (signal.aborted) return;
      this.outage = error instanceof ApiError && error.status ? messageOf(error) : "The proxy does not answer.";
      this.#onChange();
      await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  async #listen(topics: readonly Topic[], signal: AbortSignal): Promise<void> {
    const connection = new AbortController();
    const hangUp = (): void => connection.abort();
    const silence = setTimeout(hangUp, SILENCE_MS);
    signal.addEventListener("abort", hangUp);
    try {
      const { body } = await this.#api.fetch(`/admin/events?topics=${topics.join()}`, { signal: connection.signal });
      const parser = createParser({ onEvent: (event) => this.#take(event) });
      for await (const text of body?.pipeThrough(new TextDecoderStream()) ?? []) {
        silence.refresh();
        parser.feed(text);
      }
    } finally {
      clearTimeout(silence);
      signal.removeEventListener("abort", hangUp);
      hangUp();
    }
  }

  #take({ event = "", data }: EventSourceMessage): void {
    if (event === "problem") {
      const { topic, message }: TopicProblem = JSON.parse(data);
      this.problems.set(topic, message);
    } else {
      Object.assign(this.data, { [event]: JSON.parse(data) });
      this.problems.delete(event);
    }
    this.outage = undefined;
    this.#onChange();
  }
}
