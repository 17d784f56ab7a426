import { setTimeout as sleep } from "node:timers/promises";
import { PROTOCOLS, type Prompt, type Step, startSimulator } from "../../test/support/simulator/index.ts";
import { anyOf, between, oneIn } from "./chance.ts";

/** Ends every whole reply. */
export const LAST_WORD = "FINIS";
/** A task with these words gets a reply too long for a socket's buffers, as fast as it is read. */
export const AT_LENGTH = "at length";

const TIMEOUTS = { first_content: 20, idle: 15 };
/** A simulator enters a broken call on its bill just after the connection closes. */
const BILLING_MS = 1500;

const FAULTS: readonly Step[] = [
  { status: 500 },
  { status: 529 },
  { status: 429, retryAfter: 1 },
  { fault: "hang" },
  { fault: "reset" },
  { fault: "error-in-200" },
  { raw: "<html>Bad gateway</html>" },
];

function stepFor({ messages }: Prompt, delayMs: number): Step {
  const words = (count: number) => [...Array.from({ length: count }, () => "word "), LAST_WORD];
  if (oneIn(30)) return anyOf(FAULTS);
  if (messages[0]?.text.includes(AT_LENGTH)) return { chunks: words(20_000) };
  const reply = { chunks: words(between(10, 30)), delayMs };
  return oneIn(30) ? { ...reply, fault: anyOf(["cut", "end", "error", "stall"]), after: between(0, 10) } : reply;
}

export type Upstreams = Awaited<ReturnType<typeof startUpstreams>>;

/** One simulated service for each protocol. One call in fifteen fails. */
export async function startUpstreams() {
  const pace = { wordMs: 0 };
  const respond = (prompt: Prompt): Step => stepFor(prompt, pace.wordMs);
  const all = await Promise.all(PROTOCOLS.map((protocol) => startSimulator({ protocol, respond })));
  /** Micro-dollars by trace id, which the proxy both passes on and enters in its ledger. */
  const bills = new Map<string, number>();
  const collect = (): void => {
    for (const request of all.flatMap(({ requests }) => requests.splice(0))) {
      const trace = String(request.headers.traceparent).split("-")[1] ?? "";
      const enter = () => bills.set(trace, (bills.get(trace) ?? 0) + request.micros);
      void request.closed.then(() => sleep(BILLING_MS)).then(enter);
    }
  };
  const collector = setInterval(collect, 1000);
  return {
    all,
    /** Set it to change how fast they write. */
    pace,
    /** Each is named for its protocol. `idle` changes an endpoint's settings, and so replaces its connections. */
    endpoints(idle = TIMEOUTS.idle) {
      const settings = { priority: 1, concurrency: 1000, timeouts: { ...TIMEOUTS, idle } };
      return Object.fromEntries(all.map((upstream) => [upstream.protocol, upstream.endpoint(settings)]));
    },
    openCalls: () => all.reduce((sum, { active }) => sum + active, 0),
    /** Stops the services, and gives their bills. */
    async close(): Promise<ReadonlyMap<string, number>> {
      clearInterval(collector);
      collect();
      await Promise.all(all.map((upstream) => upstream.close()));
      await sleep(2 * BILLING_MS);
      return bills;
    },
  };
}
