import { Budget } from "../../src/budget/index.ts";
import { NO_LOG } from "../../src/chat/index.ts";
import { openState } from "../../src/store/index.ts";
import { request, result } from "./requests.ts";

/** A budget in a process of its own. Told `{holds, settle}`, it asks for that many at once and says how many it got. */

const config = JSON.parse(String(process.argv[2]));
const state = await openState(config, NO_LOG);
const budget = new Budget({ config, state, log: NO_LOG, patience: { lowerAfterMs: 0, refuseAfterMs: 0 } });
await budget.start();

process.on("message", async ({ holds, settle }: { holds: number; settle: number }) => {
  const answers = await Promise.allSettled(Array.from({ length: holds }, () => budget.hold(request())));
  const granted = answers.flatMap((answer) => (answer.status === "fulfilled" ? [answer.value] : []));
  for (const hold of granted.slice(0, settle)) await hold.settle(result());
  process.send?.(granted.length);
});
process.on("disconnect", () => process.exit());
process.send?.("ready");
