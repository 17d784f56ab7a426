import type { SqliteStore, Table } from "../store/index.ts";
import type { Account } from "./accounts.ts";
import type { Spending } from "./local-book.ts";
import type { Answer } from "./shared-script.ts";
import type { Micros } from "./types.ts";

type PeerSpending = Spending & { readonly ledger: string };

const ROW = "totals";

/** What the other proxies had spent when last seen. It outlasts both an emptied Redis and a proxy that never returns. */
export class Peers {
  readonly #table: Table<readonly PeerSpending[]>;
  #totals?: readonly PeerSpending[];

  constructor(database: SqliteStore) {
    this.#table = database.table({ name: "budget-peers", maxRows: 1 });
  }

  /** `undefined` until this database has been part of a shared budget. */
  async totals(): Promise<readonly PeerSpending[] | undefined> {
    this.#totals ??= await this.#table.get(ROW);
    return this.#totals;
  }

  spentIn(account: Account): Micros {
    return (this.#totals ?? []).reduce((sum, { name, spent }) => sum + (name === account.name ? spent : 0), 0);
  }

  async remember(accounts: readonly Account[], { balances }: Answer, ownLedger: string): Promise<void> {
    const totals = accounts.flatMap(({ name, expiresAt }) =>
      Object.entries(balances[name]?.ledgers ?? {})
        .filter(([ledger]) => ledger !== ownLedger)
        .map(([ledger, spent]) => ({ name, ledger, spent, expiresAt })),
    );
    if (JSON.stringify(totals) === JSON.stringify(this.#totals)) return;
    this.#totals = totals;
    await this.#table.put(ROW, totals);
  }
}
