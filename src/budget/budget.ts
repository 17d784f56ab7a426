import { setImmediate as nextTurn } from "node:timers/promises";
import { type Log, messageOf, ProxyError, promptTokens, type Usage } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import type { State } from "../store/index.ts";
import { type Account, accountsFor, EMPTY_BALANCE, keyAccounts, overallAccounts, requestCap } from "./accounts.ts";
import { Backlog } from "./backlog.ts";
import { bargain, PATIENCE, type Patience } from "./bargain.ts";
import type { Book, Claim } from "./book.ts";
import { Calendar } from "./calendar.ts";
import { Ledger } from "./ledger/ledger.ts";
import { type Attempt, sound, toAttempt, toRow } from "./ledger/row.ts";
import { LocalBook } from "./local-book.ts";
import { costOf, toUsd } from "./money.ts";
import { Peers } from "./peers.ts";
import { quote } from "./quote.ts";
import { isFree, type Tariff, tariffOf } from "./rates.ts";
import { SharedBook } from "./shared-book.ts";
import type { AttemptResult, BudgetStatus, CapStatus, Hold, HoldRequest, Micros, Purpose, Spender } from "./types.ts";
import { Warnings } from "./warnings.ts";
import { refusal } from "./wording.ts";

const TEND_EVERY_MS = 1000;

type Settings = Pick<Config, "budget" | "redis">;

export interface BudgetOptions {
  readonly config: Settings;
  readonly state: Pick<State, "database" | "redis">;
  readonly log: Log;
  readonly patience?: Patience;
}

/** Holds money before it is spent, and enters every attempt in the ledger. */
export class Budget {
  readonly ledger: Ledger;
  readonly #book: Book;
  readonly #backlog = new Backlog();
  readonly #warnings: Warnings;
  readonly #patience: Patience;
  readonly #log: Log;
  #config: Settings;
  #calendar: Calendar;
  #serial = 0;
  #timer?: NodeJS.Timeout;
  #tending?: Promise<void>;
  #closed = false;

  constructor({ config, state: { database, redis }, log, patience = PATIENCE }: BudgetOptions) {
    this.#config = config;
    this.#calendar = new Calendar(config.budget.time_zone);
    this.#patience = patience;
    this.#log = log;
    this.#warnings = new Warnings(log);
    this.ledger = new Ledger(database, () => this.#calendar);
    const local = new LocalBook(database);
    const allowedAlone = () => this.#config.redis.when_down === "allow";
    this.#book =
      redis && config.redis.shared ? new SharedBook({ local, peers: new Peers(database), redis, allowedAlone }) : local;
  }

  /** Charges what an earlier process left held, and begins the upkeep. Never rejects. */
  async start(): Promise<void> {
    this.#timer ??= setInterval(() => void this.#tend(), TEND_EVERY_MS).unref();
    await this.#tend();
  }

  /** New caps apply from the next hold. `redis.url` and `redis.shared` need a restart. */
  reconfigure(config: Settings): void {
    this.#config = config;
    this.#calendar = new Calendar(config.budget.time_zone);
  }

  /**
   * Sets money aside for one attempt. Rejects with `budget` when a cap has no room, and with `unavailable` when the
   * hold cannot be written down. A free model always passes.
   */
  async hold(request: HoldRequest): Promise<Hold> {
    const { purpose, model, outputTokens } = request;
    if (isFree(model)) {
      const attempt = toAttempt(purpose, model.ref, model.local, this.#calendar.now().day.name);
      return { outputTokens, cost: () => 0, settle: once((result) => this.#append(attempt, result)) };
    }
    if (!this.#backlog.isEmpty) await this.#backlog.flush();
    const tariff = tariffOf(model);
    if (tariff(0).source === "assumed") this.#warnings.assumedPrice(model, tariff(0));
    const claim = await this.#claim(request, tariff);
    const cost = (reported: Usage) => {
      const usage = sound(reported);
      return costOf(usage, tariff(promptTokens(usage)));
    };
    const settle = once((result) => this.#settle(claim, result, cost(result.usage)));
    return { outputTokens: claim.estimate.output, cost, settle };
  }

  /** Enters a request that needed no model, such as a cache hit. Never rejects. */
  record(purpose: Purpose, modelRef: string, result: AttemptResult): Promise<void> {
    return this.#append(toAttempt(purpose, modelRef, false, this.#calendar.now().day.name), result);
  }

  /** The overall caps, or a key's own where it has them. */
  async status(spender?: Spender): Promise<BudgetStatus> {
    const own = spender && keyAccounts(spender, this.#calendar.now());
    const overall = this.#overall();
    const shown = (index: 0 | 1) => (own?.[index].limit === undefined ? overall[index] : own[index]);
    const balances = await this.#book.balances([shown(0), shown(1)]);
    const statusOf = ({ name, limit = 0, resetsAt = 0 }: Account): CapStatus => {
      const { spent, held } = balances.get(name) ?? EMPTY_BALANCE;
      const resets_at = new Date(resetsAt).toISOString();
      return { limit_usd: toUsd(limit), spent_usd: toUsd(spent), held_usd: toUsd(held), resets_at };
    };
    return { daily: statusOf(shown(0)), monthly: statusOf(shown(1)) };
  }

  /** A sentence while 80% or more of an overall cap is spent. It reads only memory. */
  warning(): string | undefined {
    return this.#warnings.current();
  }

  /** Charges the holds that are still open as estimates. Call it before the state is closed. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    clearInterval(this.#timer);
    await this.#tending;
    await this.#quietly(() => this.#backlog.flush());
    await this.#quietly(() => this.#book.close());
  }

  #claim(request: HoldRequest, tariff: Tariff): Promise<Claim> {
    const { purpose, model } = request;
    const price = quote(request, tariff);
    return bargain<Claim>({
      request,
      quote: price,
      requestCap: requestCap(purpose.spender, this.#config.budget),
      patience: this.#patience,
      refuse: (shortfall) => refusal(shortfall, this.#config.budget.time_zone),
      reserve: async (outputTokens) => {
        if (this.#closed) throw new ProxyError("unavailable", "deltaproxy is stopping. Try again once it is back.");
        const periods = this.#calendar.now();
        const claim: Claim = {
          serial: ++this.#serial,
          amount: price.amount(outputTokens),
          accounts: accountsFor(purpose, this.#config.budget, periods),
          attempt: toAttempt(purpose, model.ref, false, periods.day.name),
          estimate: price.usage(outputTokens),
        };
        const balances = await this.#book.reserve(claim);
        return balances ? { accounts: claim.accounts, balances } : { granted: claim };
      },
    });
  }

  #settle(claim: Claim, result: AttemptResult, cost: Micros): Promise<void> {
    const row = toRow(claim.attempt, result, cost);
    return this.#backlog.write(async () => {
      const balances = await this.#book.settle(claim, row);
      this.#warnings.observe(this.#overall(), balances, this.#config.budget.time_zone);
    }, true);
  }

  #append(attempt: Attempt, result: AttemptResult): Promise<void> {
    const row = toRow(attempt, result, 0);
    return this.#backlog.write(() => this.ledger.append(row), false);
  }

  #overall(): [daily: Account, monthly: Account] {
    return overallAccounts(this.#config.budget, this.#calendar.now());
  }

  #tend(): Promise<void> {
    this.#tending ??= this.#upkeep().finally(() => {
      this.#tending = undefined;
    });
    return this.#tending;
  }

  async #upkeep(): Promise<void> {
    await this.#quietly(() => this.#backlog.flush());
    await this.#quietly(async () => {
      const accounts = this.#overall();
      this.#warnings.observe(accounts, await this.#book.tend(accounts), this.#config.budget.time_zone);
    });
    await this.#quietly(async () => {
      const until = performance.now() + TEND_EVERY_MS / 2;
      while (!this.#closed && performance.now() < until && this.ledger.tend()) await nextTurn();
    });
  }

  /** The database and Redis log their own outages, once each. */
  async #quietly(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof ProxyError)) this.#log.error({}, `The budget's upkeep failed: ${messageOf(error)}`);
    }
  }
}

function once(settle: Hold["settle"]): Hold["settle"] {
  let settled: Promise<void> | undefined;
  return (result) => {
    settled ??= settle(result);
    return settled;
  };
}
