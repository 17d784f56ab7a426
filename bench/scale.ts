/** Whether ten times the conversation, project and ledger cost more than ten times as much: `npm run bench:scale`. */

import { cpus } from "node:os";
import { Budget } from "../src/budget/index.ts";
import { insertRow, toAttempt, toRow } from "../src/budget/ledger/row.ts";
import { DAY_MS, NO_LOG, NO_USAGE } from "../src/chat/index.ts";
import { configSchema } from "../src/config/index.ts";
import { openState } from "../src/store/index.ts";
import { startFirehose } from "../test/robustness/firehose.ts";
import { type Subject, startSubject } from "../test/robustness/subject.ts";
import { CHAT, fileText, type Read } from "./soak/conversation.ts";

const FACTOR = 10;
const ROUNDS = 3;
const REPEATS = 30;
const HEAP_MB = 2048;
const BUDGET = { daily_usd: 1e6, monthly_usd: 1e6 };

/** Notes the proxy's CPU time for one run of `work`, averaged over `times`. */
type Measure = (step: string, times: number, work: (run: number) => Promise<unknown>) => Promise<void>;
type Scenario = (proxy: Subject, size: number, measure: Measure) => Promise<void>;

async function succeed(call: ReturnType<Subject["call"]>): Promise<void> {
  const { status, text } = await call;
  if (status !== 200) throw new Error(`The proxy answered ${status}: ${text}`);
}

const turn = (proxy: Subject, task: string, reads: readonly Read[]) =>
  succeed(proxy.post(CHAT.path, CHAT.write(task, reads), { "cache-control": "no-store" }));
const read = (file: number, id = file): Read => ({ id: `call_${id}`, path: `f${file}.ts`, text: fileText(file, 60) });

/** Every fifth call reads a file again. */
const conversation: Scenario = async (proxy, calls, measure) => {
  const reads = Array.from({ length: calls + REPEATS }, (_, call) => read(call % 5 === 4 ? call - 4 : call, call));
  await measure("first sight", 1, () => turn(proxy, "Fix it.", reads.slice(0, calls)));
  await measure("next turn", REPEATS, (run) => turn(proxy, "Fix it.", reads.slice(0, calls + run + 1)));
};

const project: Scenario = async (proxy, files, measure) => {
  const push = (first: number, count: number, revision: number) => {
    const file = (at: number) => ({ path: `f${at}.ts`, text: fileText(at, 60, revision) });
    const changes = Array.from({ length: count }, (_, index) => file(first + index));
    return succeed(proxy.post("/v1/context/delta", { project: "p", root: "/p", changes }));
  };
  await measure("first push", 1, async () => {
    for (let first = 0; first < files; first += 200) await push(first, 200, 0);
  });
  await measure("a save", REPEATS, (run) => push(files - 1, 1, run + 1));
  const reads = [read(0)];
  await turn(proxy, "Fix it.", reads);
  await measure("a save and the turn after it", REPEATS, async (run) => {
    await push(run, 1, 1);
    reads.push(read(run + 1));
    await turn(proxy, "Fix it.", reads);
  });
};

const ledger: Scenario = async (proxy, rows, measure) => {
  await fillLedger(proxy.dir, rows);
  await measure("a paid request", REPEATS, (run) => turn(proxy, `Task ${run}`, []));
  await measure("the budget's status", REPEATS, () => succeed(proxy.get("/v1/budget")));
  await measure("a report by model", REPEATS, () => succeed(proxy.get("/admin/usage?by=model")));
};

/** Spreads the rows over the last 30 days, and rolls them up as the proxy would have done meanwhile. */
async function fillLedger(data_dir: string, rows: number): Promise<void> {
  const config = { ...configSchema.parse({}), data_dir };
  const state = await openState(config, NO_LOG);
  const result = { outcome: "ok", usage: { ...NO_USAGE, input: 900, output: 200 }, estimated: false, totalMs: 800 };
  for (let row = 0; row < rows; ) {
    state.database.write((sql) => {
      for (const end = row + 1000; row < end; row++) {
        const day = new Date(Date.now() - 30 * DAY_MS * (1 - row / rows)).toISOString().slice(0, 10);
        const who = { spender: { name: "owner" }, agent: "pi", conversation: `c${Math.floor(row / 50)}` };
        const purpose = { requestId: `r${row}`, kind: "chat", reason: "an edit", ...who } as const;
        insertRow(sql, toRow(toAttempt(purpose, `cloud/m${row % 5}`, false, day), result, 3800));
      }
    });
  }
  const budget = new Budget({ config, state, log: NO_LOG });
  while (budget.ledger.tend());
  await budget.close();
  await state.close();
}

/** A new proxy each time, warmed up so that compiling is not counted. */
async function costs(scenario: Scenario, size: number): Promise<Map<string, number>> {
  const upstream = await startFirehose();
  const proxy = await startSubject({ endpoints: { cloud: upstream.endpoint }, budget: BUDGET }, HEAP_MB);
  const figures = new Map<string, number>();
  const heldMb = () => proxy.vitals().then(({ heapMb, buffersMb }) => heapMb + buffersMb);
  try {
    for (let run = 0; run < REPEATS; run++) await turn(proxy, `Warm-up ${run}`, [read(0), read(0, 1)]);
    const idleMb = await heldMb();
    await scenario(proxy, size, async (step, times, work) => {
      const before = await proxy.vitals();
      for (let run = 0; run < times; run++) await work(run);
      figures.set(`${step}, ms`, ((await proxy.vitals()).cpuMs - before.cpuMs) / times);
    });
    return figures.set("memory kept, MB", (await heldMb()) - idleMb);
  } finally {
    await proxy.stop();
    upstream.close();
  }
}

async function compare(name: string, scenario: Scenario, usual: number): Promise<void> {
  if (process.argv[2] && !name.includes(process.argv[2])) return;
  const rounds: Map<string, number>[][] = [];
  while (rounds.length < ROUNDS) rounds.push([await costs(scenario, usual), await costs(scenario, usual * FACTOR)]);
  const median = (step: string, side: number): number =>
    rounds.map((round) => round[side]?.get(step) ?? 0).sort((a, b) => a - b)[ROUNDS >> 1] ?? 0;
  console.log(`\n${name}: ${usual} and ${usual * FACTOR}`);
  for (const step of rounds[0]?.[0]?.keys() ?? []) {
    const [small, large] = [median(step, 0), median(step, 1)];
    const columns = [small, large, large / small].map((figure) => figure.toFixed(1).padStart(9)).join("");
    console.log(`  ${step.padEnd(36)}${columns} times${large > small * FACTOR ? "  OVER" : ""}`);
    if (large > small * FACTOR) process.exitCode = 1;
  }
}

console.log(`The proxy's CPU time, median of ${ROUNDS}, on ${cpus().length} × ${cpus()[0]?.model}, ${process.version}`);
await compare("tool calls in a conversation", conversation, 100);
await compare("files in a project", project, 1000);
await compare("rows in the ledger", ledger, 10_000);
