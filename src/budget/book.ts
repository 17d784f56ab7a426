import type { Usage } from "../chat/index.ts";
import type { Account, Balances } from "./accounts.ts";
import type { Attempt, Row } from "./ledger/row.ts";
import type { Micros } from "./types.ts";

/** A hold as it is written down: enough for another process to charge it. */
export interface Claim {
  /** Unique within this process. */
  readonly serial: number;
  readonly amount: Micros;
  readonly accounts: readonly Account[];
  readonly attempt: Attempt;
  /** What is entered if the attempt is never settled. */
  readonly estimate: Usage;
}

/** The claim's accounts that have a limit. */
export function capped(claim: Claim): Account[] {
  return claim.accounts.filter(({ limit }) => limit !== undefined);
}

/** Where holds and totals are kept: in this proxy's database, or in Redis as well. Methods reject with `unavailable`. */
export interface Book {
  /** Holds the amount in all of the claim's accounts, or in none. A refusal gives their balances. */
  reserve(claim: Claim): Promise<Balances | undefined>;
  /** Turns the hold into a charge and a ledger row, at once. Gives the new balances, where they are known. */
  settle(claim: Claim, row: Row): Promise<Balances>;
  balances(accounts: readonly Account[]): Promise<Balances>;
  /** Run every second or so: charges what ended processes held, and gives the balances of these accounts. */
  tend(accounts: readonly Account[]): Promise<Balances>;
  /** Charges the holds that are still open. */
  close(): Promise<void>;
}
