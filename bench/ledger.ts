import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { Budget, type HoldRequest, type Priceable } from "../src/budget/index.ts";
import { insertRow, toAttempt, toRow } from "../src/budget/ledger/row.ts";
import { DAY_MS, NO_LOG, NO_USAGE } from "../src/chat/index.ts";
import { configSchema } from "../src/config/index.ts";
import { openState } from "../src/store/index.ts";

/** What the budget costs a request, and whether that grows with the ledger: `npx tsx bench/ledger.ts [ROWS]`. */

const ROWS = Number(process.argv[2] ?? 1_000_000);
const DAYS = 30;
const CALLS_PER_CONVERSATION = 50;

const paid: Priceable = { ref: "cloud/m", id: "m", endpoint: {}, local: false, price: { input: 2, output: 10 } };
const result = { outcome: "ok", usage: { ...NO_USAGE, input: 900, output: 200 }, estimated: false, totalMs: 800 };
const { signal } = new AbortController();

function request(model: Priceable, call: number): HoldRequest {
  const conversation = `conversation-${Math.floor(call / CALLS_PER_CONVERSATION)}`;
  const who = { spender: { name: "owner" }, agent: "pi", conversation };
  const purpose = { requestId: `request-${call}`, kind: "chat", reason: "a standard edit", ...who } as const;
  return { purpose, model, inputTokens: 1000, outputTokens: 4096, leastOutputTokens: 1024, spentOnRequest: 0, signal };
}

async function medianMs(runs: number, work: (run: number) => unknown): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    await work(run);
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[runs >> 1] ?? 0;
}

async function measure(rows: number): Promise<Record<string, number>> {
  const data_dir = mkdtempSync(join(tmpdir(), "deltaproxy-bench-"));
  const config = { ...configSchema.parse({ budget: { daily_usd: 1e6, monthly_usd: 1e6 } }), data_dir };
  const state = await openState(config, NO_LOG);
  const budget = new Budget({ config, state, log: NO_LOG });
  state.database.write((sql) => {
    for (let call = 0; call < rows; call++) {
      const day = new Date(Date.now() - DAYS * DAY_MS * (1 - call / rows)).toISOString().slice(0, 10);
      const attempt = toAttempt(request(paid, call).purpose, `cloud/m${call % 5}`, false, day);
      insertRow(sql, toRow(attempt, { ...result, totalMs: 200 + (call % 97) * 100 }, 3800));
    }
  });
  const attempt = (model: Priceable) => async (call: number) =>
    (await budget.hold(request(model, call))).settle(result);
  const rollUp = () => {
    while (budget.ledger.tend());
  };
  const figures = {
    "rolling up, per row": (await medianMs(1, rollUp)) / rows,
    status: await medianMs(1000, () => budget.status()),
    totals: await medianMs(101, () => budget.ledger.totals()),
    "report by model": await medianMs(21, () => budget.ledger.report({ by: "model" })),
    "report by conversation": await medianMs(21, () => budget.ledger.report({ by: "conversation" })),
    "hold and settle, paid": await medianMs(5000, attempt(paid)),
    "hold and settle, free": await medianMs(5000, attempt({ ...paid, local: true })),
  };
  await budget.close();
  await state.close();
  rmSync(data_dir, { recursive: true });
  return figures;
}

const [small, large] = [await measure(ROWS / 10), await measure(ROWS)];
console.log(`Median milliseconds on ${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`);
console.table(
  Object.entries(small).map(([step, ms]) => ({
    step,
    [`${ROWS / 10} rows`]: Number(ms.toPrecision(2)),
    [`${ROWS} rows`]: Number(large[step]?.toPrecision(2)),
    ratio: Number(((large[step] ?? 0) / ms).toFixed(1)),
  })),
);
