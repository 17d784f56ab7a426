import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Agent, type IncomingMessage, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { anyOf, between, oneIn } from "./chance.ts";
import { DIALECTS, type Dialect, type Read } from "./conversation.ts";
import { AT_LENGTH, LAST_WORD } from "./upstreams.ts";

/** Longer than the longest reply after every timeout on the way to it. */
const HANG_MS = 240_000;
const RAMP_MS = 20_000;
const SLOW_READ_MS = 20_000;
const STATUSES_OF_FAULTS = [429, 502, 503];

export interface Crowd {
  readonly url: string;
  readonly models: readonly string[];
  readFile(): Omit<Read, "id">;
}

/** Agents that converse until the time is up, and a count of how their requests ended. */
export class Clients {
  /** An outcome that starts with `WRONG` fails the soak. */
  readonly outcomes = new Map<string, number>();
  streaming = 0;
  readonly #crowd: Crowd;
  readonly #agent = new Agent({ keepAlive: true, timeout: 60_000 });

  constructor(crowd: Crowd) {
    this.#crowd = crowd;
  }

  async run(count: number, until: number): Promise<void> {
    const client = async (_: unknown, index: number): Promise<void> => {
      await sleep((RAMP_MS * index) / count);
      while (Date.now() < until) await this.#converse(until);
    };
    await Promise.all(Array.from({ length: count }, client));
    this.#agent.destroy();
  }

  async #converse(until: number): Promise<void> {
    const { models, readFile } = this.#crowd;
    const [dialect, model, long] = [anyOf(DIALECTS), anyOf(models), oneIn(100)];
    const task = `Review change ${randomBytes(6).toString("hex")}${long ? ` ${AT_LENGTH}` : ""}.`;
    const reads: Read[] = [];
    for (let turns = long ? 1 : between(1, 8); turns > 0 && Date.now() < until; turns--) {
      reads.push({ id: `call_${reads.length}`, ...readFile() });
      const body = { ...dialect.write(task, reads), model, stream: true };
      const outcome = await this.#send(dialect, body, long || oneIn(10));
      this.outcomes.set(outcome, (this.outcomes.get(outcome) ?? 0) + 1);
      if (outcome.includes("status")) await sleep(1000);
    }
  }

  async #send({ path, ending }: Dialect, body: object, slow: boolean): Promise<string> {
    const vanishes = oneIn(10);
    const signal = AbortSignal.timeout(vanishes ? between(0, 20_000) : HANG_MS);
    const headers = { traceparent: `00-${randomBytes(16).toString("hex")}-${"1".repeat(16)}-01` };
    const outgoing = request(this.#crowd.url + path, { method: "POST", agent: this.#agent, headers, signal });
    try {
      const [response] = await once(outgoing.on("error", () => undefined).end(JSON.stringify(body)), "response");
      const text = await this.#read(response, slow);
      const status = response.statusCode;
      if (STATUSES_OF_FAULTS.includes(status)) return `refused with status ${status}`;
      if (status !== 200 || text.includes("deltaproxy failed")) return `WRONG: status ${status}: ${text.slice(-200)}`;
      if (text.includes(ending)) return text.includes(LAST_WORD) ? "whole" : "WRONG: cut short, but ended as whole";
      return text.includes('"error"') ? "ended with an error event" : "WRONG: no ending";
    } catch (error) {
      if (!signal.aborted) return `WRONG: ${error}`;
      return vanishes ? "the client vanished" : "WRONG: hung";
    }
  }

  async #read(response: IncomingMessage, slow: boolean): Promise<string> {
    let text = "";
    this.streaming++;
    try {
      for await (const chunk of response) {
        if (slow && !text && response.statusCode === 200) await sleep(SLOW_READ_MS);
        text += chunk;
      }
      return text;
    } finally {
      this.streaming--;
    }
  }
}
