import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Prompt, Step } from "../test/support/simulator/index.ts";
import { agent, calls } from "./agent.ts";
import type { Stage } from "./stage.ts";

const AGENTS = ["claude-cli", "opencode", "aider"];
const TASKS = [
  "Fix the typo in the coupon error",
  "What does requireSession do?",
  "Add a REST endpoint that lists a user's orders",
  "Refactor every handler across the codebase to share one error type",
  "Find the race condition that signs people out under load",
];
/** Each task reads these in turn, as an agent does that looks at a file again. */
const READS = ["src/api.ts", "src/session.ts", "src/api.ts"];

function respond({ toolResults }: Prompt): Step {
  if (randomInt(25) === 0) return { status: 500 };
  const path = READS[toolResults.length];
  return { delayMs: randomInt(200, 1500), ...(path ? calls("read", { path }) : { text: "That is done. ".repeat(20) }) };
}

/** Keeps a few agents and a person at work until the signal aborts. */
export async function playTraffic(stage: Stage, signal: AbortSignal): Promise<void> {
  stage.ollama.respond = respond;
  stage.cloud.respond = respond;
  const repeat = async (pauseMs: number, work: (round: number) => Promise<unknown>): Promise<void> => {
    for (let round = 1; !signal.aborted; round++) {
      // A failure shows in the console, and the next round goes on.
      await work(round).catch(() => undefined);
      await sleep(randomInt(pauseMs), undefined, { signal }).catch(() => undefined);
    }
  };
  await Promise.all([
    ...AGENTS.map((name) =>
      repeat(6000, (round) => agent(stage, name)(`${TASKS[randomInt(TASKS.length)]} (${round})`)),
    ),
    repeat(15_000, (round) =>
      stage.edit("src/session.ts", /SESSION_SECONDS = \d+/, `SESSION_SECONDS = ${900 + round}`),
    ),
  ]);
}
