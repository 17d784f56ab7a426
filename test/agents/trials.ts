import type { Protocol } from "../support/simulator/index.ts";
import type { Agent } from "./agent.ts";
import { AGENTS } from "./agents.ts";

export interface Trial {
  readonly name: string;
  readonly agent: Agent;
  readonly back: Protocol;
  /** The back end refuses one request as too long, and the agent must compact its history and go on. */
  readonly overflow: boolean;
}

/** These two send the most that only their own service knows. */
const NATIVE = AGENTS.filter(({ name }) => name === "claude-code" || name === "codex");

export const TRIALS: readonly Trial[] = [
  ...AGENTS.map((agent) => ({ name: agent.name, agent, back: agent.back, overflow: false })),
  ...NATIVE.flatMap((agent) => [
    { name: `${agent.name}:native`, agent, back: agent.front, overflow: false },
    { name: `${agent.name}:overflow`, agent, back: agent.back, overflow: true },
  ]),
];
