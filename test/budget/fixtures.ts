import { fork } from "node:child_process";
import { once } from "node:events";
import { onTestFinished, vi } from "vitest";
import { Budget, type BudgetOptions, type HoldRequest } from "../../src/budget/index.ts";
import { NO_LOG } from "../../src/chat/index.ts";
import type { Config } from "../../src/config/index.ts";
import { stateOf } from "../store/fixtures.ts";
import { request, result } from "./requests.ts";

export const IMPATIENT = { lowerAfterMs: 0, refuseAfterMs: 0 };
export const PATIENT = { lowerAfterMs: 20_000, refuseAfterMs: 20_000 };

/** A started budget that does not wait for other holds unless told to. */
export async function budgetOf(config: Config, patience: BudgetOptions["patience"] = IMPATIENT) {
  const warnings: string[] = [];
  const log = { ...NO_LOG, warn: (_: object, message: string) => void warnings.push(message) };
  const state = await stateOf(config);
  const budget = new Budget({ config, state, log, patience });
  onTestFinished(() => budget.close());
  await budget.start();
  return {
    budget,
    state,
    warnings,
    daily: async () => (await budget.status()).daily,
    /** One whole attempt. */
    spend: async (changes?: Partial<HoldRequest>, outcome = result()) =>
      (await budget.hold(request(changes))).settle(outcome),
  };
}

export async function spenderProcess(config: Config) {
  const script = new URL("./spender-process.ts", import.meta.url);
  const child = fork(script, [JSON.stringify(config)], { execArgv: ["--import", "tsx"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child, "message");
  return {
    /** Gives the number of holds that were granted. */
    async ask(holds: number, settle = 0): Promise<number> {
      child.send({ holds, settle });
      return (await once(child, "message"))[0];
    },
    async killNine() {
      child.kill("SIGKILL");
      await once(child, "exit");
    },
  };
}

/** Stops the clock at this moment, until the test ends. */
export function setClock(time: string): void {
  vi.setSystemTime(new Date(time));
  onTestFinished(() => void vi.useRealTimers());
}
