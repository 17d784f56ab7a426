import { randomBytes } from "node:crypto";
import { hasProcessEnded, type Sql, type SqliteStore, takeProcessLock } from "../store/index.ts";
import { type Account, type Balance, type Balances, EMPTY_BALANCE, roomIn } from "./accounts.ts";
import { type Book, type Claim, capped } from "./book.ts";
import { insertRow, type Row, toRow } from "./ledger/row.ts";
import type { Micros } from "./types.ts";

type StoredClaim = Omit<Claim, "accounts"> & { readonly accounts: readonly string[] };

export interface Spending {
  readonly name: string;
  readonly spent: Micros;
  readonly expiresAt: number;
}

const MAX_SHARED_ACCOUNTS = 10_000;

/** Holds and totals in SQLite. Each step is one transaction, so several processes can use one data folder. */
export class LocalBook implements Book {
  /** Marks this process's holds. */
  readonly owner = randomBytes(8).toString("hex");
  readonly #database: SqliteStore;
  #unlock?: () => void;
  #enrolled = false;

  constructor(database: SqliteStore) {
    this.#database = database;
  }

  /** Makes this process known as an owner of holds. */
  enrol(): void {
    if (this.#enrolled) return;
    this.#database.write((sql) => {
      this.#unlock ??= takeProcessLock(this.#database, this.owner);
      sql("INSERT INTO owners VALUES (?)").run(this.owner);
    });
    this.#enrolled = true;
  }

  async reserve(claim: Claim): Promise<Balances | undefined> {
    this.enrol();
    return this.#database.write((sql) => {
      const accounts = capped(claim);
      const balances = readBalances(sql, namesOf(accounts));
      if (accounts.some((account) => roomIn(account, balances.get(account.name)) < claim.amount)) return balances;
      this.#insert(sql, claim);
      return undefined;
    });
  }

  /** Writes down a hold that was granted elsewhere. */
  enter(claim: Claim): void {
    this.#database.write((sql) => this.#insert(sql, claim));
  }

  async settle(claim: Claim, row: Row): Promise<Balances> {
    return this.charge(claim, row);
  }

  /** `settle`, with nothing able to run between it and what the caller does next. */
  charge(claim: Claim, row: Row): Balances {
    const accounts = namesOf(claim.accounts);
    return this.#database.write((sql) => {
      charge(sql, this.owner, { ...claim, accounts }, row);
      return readBalances(sql, namesOf(capped(claim)));
    });
  }

  async balances(accounts: readonly Account[]): Promise<Balances> {
    return this.#database.read((sql) => readBalances(sql, namesOf(accounts)));
  }

  async tend(accounts: readonly Account[]): Promise<Balances> {
    this.forget(this.chargeEnded());
    return this.balances(accounts);
  }

  /** Charges, as estimates, what ended processes still held. Gives those owners until they are forgotten. */
  chargeEnded(): string[] {
    const ended = this.#database
      .read((sql) => sql<{ id: string }>("SELECT id FROM owners UNION SELECT owner FROM holds").all())
      .map(({ id }) => id)
      .filter((id) => id !== this.owner && hasProcessEnded(this.#database, id));
    for (const owner of ended) this.#database.write((sql) => chargeAbandoned(sql, owner));
    return ended;
  }

  forget(owners: readonly string[]): void {
    for (const owner of owners) this.#database.write((sql) => sql("DELETE FROM owners WHERE id = ?").run(owner));
  }

  /** The identity of this database, and what it has charged to the accounts that still matter. */
  spending(): { ledger: string; totals: Spending[] } {
    return this.#database.read((sql) => ({
      ledger: sql<{ id: string }>("SELECT id FROM ledger").get()?.id ?? "",
      totals: sql<Spending>(`
        SELECT name, spent, expires_at AS expiresAt FROM accounts WHERE spent > 0 AND expires_at > ?
        ORDER BY name LIKE 'conversation/%', expires_at DESC LIMIT ?`).all(Date.now(), MAX_SHARED_ACCOUNTS),
    }));
  }

  async close(): Promise<void> {
    if (!this.#unlock) return;
    try {
      this.#database.write((sql) => chargeAbandoned(sql, this.owner));
    } finally {
      this.#unlock();
    }
  }

  #insert(sql: Sql, claim: Claim): void {
    const stored: StoredClaim = { ...claim, accounts: namesOf(claim.accounts) };
    sql("INSERT INTO holds VALUES (?, ?, ?)").run(this.owner, claim.serial, JSON.stringify(stored));
    const hold = sql(`
      INSERT INTO accounts VALUES (?, 0, ?, ?)
      ON CONFLICT DO UPDATE SET held = held + excluded.held, expires_at = excluded.expires_at`);
    for (const { name, expiresAt } of claim.accounts) hold.run(name, claim.amount, expiresAt);
  }
}

function namesOf(accounts: readonly Account[]): string[] {
  return accounts.map(({ name }) => name);
}

function readBalances(sql: Sql, names: readonly string[]): Balances {
  const select = sql<Balance>("SELECT spent, held FROM accounts WHERE name = ?");
  return new Map(names.map((name) => [name, select.get(name) ?? EMPTY_BALANCE]));
}

function charge(sql: Sql, owner: string, claim: StoredClaim, row: Row): void {
  const open = sql("DELETE FROM holds WHERE owner = ? AND serial = ?").run(owner, claim.serial).changes > 0;
  if (!open) return;
  const update = sql("UPDATE accounts SET spent = spent + ?, held = held - ? WHERE name = ?");
  for (const name of claim.accounts) update.run(row.cost, claim.amount, name);
  insertRow(sql, row);
}

/** Nobody knows how far these attempts got, so each costs all that was held for it. */
function chargeAbandoned(sql: Sql, owner: string): void {
  for (const hold of sql<{ claim: string }>("SELECT claim FROM holds WHERE owner = ?").all(owner)) {
    const claim: StoredClaim = JSON.parse(hold.claim);
    const result = { outcome: "abandoned", usage: claim.estimate, estimated: true, totalMs: 0 };
    charge(sql, owner, claim, toRow(claim.attempt, result, claim.amount));
  }
}
