import { join } from "node:path";
import Database from "better-sqlite3";

interface Entry {
  readonly trace_id: string;
  readonly cost: number;
  readonly failed: number;
}

/** Compares the ledger in a data folder with the upstreams' bills, request by request. Money is in micro-dollars. */
export function reconcile(dataDir: string, bills: ReadonlyMap<string, number>) {
  const database = new Database(join(dataDir, "deltaproxy.db"), { readonly: true });
  const query = "SELECT trace_id, sum(cost) AS cost, max(outcome != 'ok') AS failed FROM attempts GROUP BY trace_id";
  const entries = database.prepare<[], Entry>(query).all();
  database.close();

  const entered = new Set(entries.map(({ trace_id }) => trace_id));
  const billOf = ({ trace_id }: Entry): number => bills.get(trace_id) ?? 0;
  const compare = (some: Entry[]) => ({
    requests: some.length,
    differing: some.filter((entry) => entry.cost !== billOf(entry)).length,
    under: some.filter((entry) => entry.cost < billOf(entry)).length,
    ledger: some.reduce((sum, { cost }) => sum + cost, 0),
    billed: some.reduce((sum, entry) => sum + billOf(entry), 0),
  });
  return {
    /** Served by the first attempt, whose usage the upstream stated. */
    clean: compare(entries.filter(({ failed }) => !failed)),
    /** An attempt failed or was cancelled, so the proxy had to judge what it cost. */
    troubled: compare(entries.filter(({ failed }) => failed)),
    missing: [...bills].filter(([trace, micros]) => micros > 0 && !entered.has(trace)).length,
  };
}
