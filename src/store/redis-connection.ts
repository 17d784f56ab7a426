import type { Redis } from "ioredis";
import { type Log, messageOf, ProxyError } from "../chat/index.ts";

/** Starts every key that deltaproxy writes. */
export const REDIS_PREFIX = "deltaproxy:";

const DEADLINE_MS = 750;
const PING_EVERY_MS = 1000;
const RECONNECT_MS = 250;
/** A socket that is silent for this long while we wait on it is replaced. */
const SOCKET_TIMEOUT_MS = 10_000;

/**
 * Redis behind a deadline and a breaker. One missed deadline makes every call fail at once, until a ping in the
 * background is answered. So a frozen Redis delays the calls in flight briefly, and later ones not at all.
 */
export class RedisConnection {
  readonly #client: Redis;
  readonly #log: Log;
  /** Host and port only: the URL may hold a password. */
  readonly #address: string;
  readonly #pinger: NodeJS.Timeout;
  #problem?: string;
  #generation = 0;
  #pinging = false;
  #closed = false;

  /** Waits briefly for Redis, and goes on trying in the background if it is not there. */
  static async open(url: string, log: Log): Promise<RedisConnection> {
    const { Redis } = await import("ioredis");
    const client = new Redis(url, {
      lazyConnect: true,
      connectTimeout: 2000,
      socketTimeout: SOCKET_TIMEOUT_MS,
      disconnectTimeout: 100,
      retryStrategy: () => RECONNECT_MS,
      // A command that its caller has given up on must not be sent later.
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
    });
    const connection = new RedisConnection(client, new URL(url).host, log);
    await orTimeOut(DEADLINE_MS, client.connect()).catch((error) => connection.#trip(error));
    return connection;
  }

  private constructor(client: Redis, address: string, log: Log) {
    this.#client = client;
    this.#address = address;
    this.#log = log;
    client.on("ready", () => this.#recover());
    client.on("error", (error) => this.#trip(error));
    client.on("close", () => this.#trip("the connection closed"));
    this.#pinger = setInterval(() => void this.#ping(), PING_EVERY_MS).unref();
  }

  /** Why calls fail at the moment. */
  get problem(): string | undefined {
    return this.#problem;
  }

  /** Rises each time Redis comes back, when it may have lost writes or all of its data. */
  get generation(): number {
    return this.#generation;
  }

  /** Rejects with `unavailable` when Redis is down, refuses, or misses the deadline. */
  async run<Result>(work: (client: Redis) => Promise<Result>, deadlineMs = DEADLINE_MS): Promise<Result> {
    if (this.#problem) throw new ProxyError("unavailable", this.#problem);
    try {
      return await orTimeOut(deadlineMs, work(this.#client));
    } catch (error) {
      const answered = error instanceof Error && error.name === "ReplyError";
      if (!answered) this.#trip(error);
      throw new ProxyError("unavailable", this.#describe(error), { cause: error });
    }
  }

  /** A Lua script as a function. Redis runs it atomically; its text is sent once for each connection. */
  script<Result>(name: string, lua: string): (args: readonly (string | number)[], extraMs?: number) => Promise<Result> {
    this.#client.defineCommand(name, { lua, numberOfKeys: 0 });
    const command = Reflect.get(this.#client, name) as (args: readonly unknown[]) => Promise<Result>;
    return (args, extraMs = 0) => this.run((client) => command.call(client, args), DEADLINE_MS + extraMs);
  }

  close(): void {
    this.#closed = true;
    this.#problem = this.#describe("deltaproxy is stopping");
    clearInterval(this.#pinger);
    this.#client.disconnect();
  }

  async #ping(): Promise<void> {
    if (this.#pinging || this.#client.status !== "ready") return;
    this.#pinging = true;
    try {
      await orTimeOut(DEADLINE_MS, this.#client.ping());
      this.#recover();
    } catch (error) {
      this.#trip(error);
    }
    this.#pinging = false;
  }

  #trip(cause: unknown): void {
    if (this.#problem) return;
    this.#problem = this.#describe(cause);
    this.#log.warn({}, this.#problem);
  }

  #recover(): void {
    if (this.#closed || !this.#problem) return;
    this.#problem = undefined;
    this.#generation++;
    this.#log.info({}, `Redis at ${this.#address} is back.`);
  }

  #describe(cause: unknown): string {
    const reason = messageOf(cause) || "no connection";
    return `Redis at ${this.#address} cannot be used (${reason}). Check that it is running, and that redis.url is right.`;
  }
}

function orTimeOut<Result>(ms: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    // Timers run before sockets are read. If it was we who were busy, the answer is there and gets its turn first.
    const timer = setTimeout(() => setImmediate(() => reject(new Error(`no answer in ${Math.round(ms)} ms`))), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
