import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, ProxyError } from "../chat/index.ts";
import { REDIS_PREFIX, type RedisConnection } from "../store/index.ts";
import { type Account, type Balances, EMPTY_BALANCE } from "./accounts.ts";
import { type Book, type Claim, capped } from "./book.ts";
import type { Row } from "./ledger/row.ts";
import type { LocalBook } from "./local-book.ts";
import type { Peers } from "./peers.ts";
import { type Answer, type Operation, SHARED_SCRIPT, type SharedHold } from "./shared-script.ts";

const REBUILD_POLL_MS = 100;
const MAX_TRIES = 50;

export interface SharedBookParts {
  readonly local: LocalBook;
  readonly peers: Peers;
  readonly redis: RedisConnection;
  /** Whether paid requests go on while Redis is down. */
  allowedAlone(): boolean;
}

/**
 * Holds and totals that several proxies share. Redis decides on each hold, but the truth stays in each proxy's own
 * database: after anything that could have put Redis out of step, the proxy restores its part from there.
 */
export class SharedBook implements Book {
  readonly #local: LocalBook;
  readonly #peers: Peers;
  readonly #redis: RedisConnection;
  readonly #allowedAlone: () => boolean;
  readonly #script;
  readonly #open = new Map<number, Claim>();
  readonly #asked = new Set<number>();
  #ledger = "";
  /** The connection's generation when Redis was last known to be in step. */
  #restoredIn?: number;
  #restoring?: Promise<void>;

  constructor({ local, peers, redis, allowedAlone }: SharedBookParts) {
    this.#local = local;
    this.#peers = peers;
    this.#redis = redis;
    this.#allowedAlone = allowedAlone;
    this.#script = redis.script<string>("budget", SHARED_SCRIPT);
  }

  async reserve(claim: Claim): Promise<Balances | undefined> {
    this.#local.enrol();
    this.#asked.add(claim.serial);
    try {
      const answer = await this.#ask({ operation: "reserve", hold: toShared(claim) }, capped(claim)).catch(asError);
      if (answer instanceof Error) return await this.#reserveAlone(claim, answer);
      if (answer.state === "refused") return balancesOf(answer);
      this.#local.enter(claim);
      this.#open.set(claim.serial, claim);
      return undefined;
    } catch (error) {
      this.#restoredIn = undefined;
      throw error;
    } finally {
      this.#asked.delete(claim.serial);
    }
  }

  async settle(claim: Claim, row: Row): Promise<Balances> {
    this.#local.charge(claim, row);
    this.#open.delete(claim.serial);
    // Sent once and never repeated. If it does not arrive, the restored total includes it.
    const operation = { operation: "settle", serial: claim.serial, cost: row.cost } as const;
    const answer = await this.#send(operation, capped(claim)).catch(() => undefined);
    return answer?.state === "done" ? balancesOf(answer) : new Map();
  }

  async balances(accounts: readonly Account[]): Promise<Balances> {
    const answer = await this.#ask({ operation: "read" }, accounts).catch(() => undefined);
    return answer ? balancesOf(answer) : this.#withPeers(accounts, await this.#local.balances(accounts));
  }

  async tend(accounts: readonly Account[]): Promise<Balances> {
    if (this.#local.chargeEnded().length > 0) this.#restoredIn = undefined;
    const answer = await this.#ask({ operation: "read" }, accounts);
    await this.#peers.remember(accounts, answer, this.#ledger);
    return balancesOf(answer);
  }

  async close(): Promise<void> {
    await this.#local.close();
    this.#open.clear();
    await this.#restore();
  }

  async #reserveAlone(claim: Claim, cause: Error): Promise<Balances | undefined> {
    if (!this.#allowedAlone()) {
      const message = `Paid models are off until the shared budget can be checked. ${cause.message}`;
      throw new ProxyError("unavailable", `${message} Meanwhile use model "local", or set redis.when_down: allow.`);
    }
    const accounts = claim.accounts.map((account) =>
      account.limit === undefined ? account : { ...account, limit: account.limit - this.#peers.spentIn(account) },
    );
    const refused = await this.#local.reserve({ ...claim, accounts });
    if (refused) return this.#withPeers(claim.accounts, refused);
    this.#open.set(claim.serial, claim);
    this.#restoredIn = undefined;
    return undefined;
  }

  #withPeers(accounts: readonly Account[], own: Balances): Balances {
    return new Map(
      accounts.map((account) => {
        const { spent, held } = own.get(account.name) ?? EMPTY_BALANCE;
        return [account.name, { spent: spent + this.#peers.spentIn(account), held }];
      }),
    );
  }

  /** Sends an operation that is safe to repeat, once Redis is in step. */
  async #ask(operation: Operation, accounts: readonly Account[]): Promise<Answer> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      if (this.#restoredIn !== this.#redis.generation) {
        this.#restoring ??= this.#restore().finally(() => {
          this.#restoring = undefined;
        });
      }
      await this.#restoring;
      const answer = await this.#send(operation, accounts);
      if (answer.state === "done" || answer.state === "refused") return answer;
      if (answer.state === "rebuilding") await sleep(REBUILD_POLL_MS);
    }
    throw new ProxyError(
      "unavailable",
      "Redis keeps losing the budget's keys. Set its maxmemory-policy to noeviction.",
    );
  }

  async #restore(): Promise<void> {
    const others = await this.#peers.totals();
    if (this.#redis.problem) throw new ProxyError("unavailable", this.#redis.problem);
    // No pause from here to the sending: the totals and the open holds must be of one moment.
    const ended = this.#local.chargeEnded();
    const { ledger, totals } = this.#local.spending();
    const all = [...totals.map((total) => ({ ...total, ledger })), ...(others ?? [])];
    const restore: Operation = {
      operation: "restore",
      returning: others !== undefined,
      totals: all.map(({ expiresAt, ...total }) => ({ ...total, ttl: ttlOf(expiresAt) })),
      ended,
      holds: [...this.#open.values()].map(toShared),
      kept: Object.fromEntries([...this.#open.keys(), ...this.#asked].map((serial) => [serial, true])),
    };
    this.#ledger = ledger;
    this.#restoredIn = this.#redis.generation;
    await this.#send(restore, []);
    this.#local.forget(ended);
  }

  async #send(operation: Operation, accounts: readonly Account[]): Promise<Answer> {
    const named = accounts.map(({ name, limit }) => ({ name, limit }));
    const call = { ...operation, owner: this.#local.owner, ledger: this.#ledger, accounts: named };
    try {
      const answer: Answer = JSON.parse(await this.#script([`${REDIS_PREFIX}budget:`, JSON.stringify(call)]));
      if (answer.state === "stale") this.#restoredIn = undefined;
      return answer;
    } catch (error) {
      this.#restoredIn = undefined;
      throw error;
    }
  }
}

const asError = (error: unknown) => new Error(messageOf(error));
const ttlOf = (expiresAt: number) => Math.max(1, expiresAt - Date.now());
const balancesOf = (answer: Answer): Balances => new Map(Object.entries(answer.balances));

function toShared({ serial, amount, accounts }: Claim): SharedHold {
  return { serial, amount, accounts: accounts.map(({ name, expiresAt }) => ({ name, ttl: ttlOf(expiresAt) })) };
}
