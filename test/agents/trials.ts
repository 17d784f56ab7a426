import { PROTOCOLS, type SimulatorOptions } from "../support/simulator/index.ts";
import type { Agent } from "./agent.ts";
import { AGENTS } from "./agents.ts";
import type { Check } from "./verdict.ts";

/** The strictest form of each service. This Claude refuses thinking whose prefix has changed. */
const BACKS = new Map<string, SimulatorOptions>([
  ...PROTOCOLS.map((protocol) => [protocol, { protocol }] as const),
  ["anthropic", { protocol: "anthropic", models: ["claude-opus-5-5"] }],
  ["openai-chat", { protocol: "openai-chat", vendor: "openai" }],
  ["openai-responses", { protocol: "openai-responses", vendor: "openai" }],
  ["deepseek", { protocol: "openai-chat", vendor: "deepseek", models: ["deepseek-chat"] }],
  ["mistral", { protocol: "openai-chat", vendor: "mistral", models: ["mistral-large-latest"] }],
]);

/**
 * What happens after the agent's edit. `overflow`: the back end refuses a request as too long. `resume`: the agent
 * exits, and is started again on the same conversation. `run` is no event: `deltaproxy run` sets the agent up and watches.
 */
const TWISTS = ["overflow", "resume", "run"] as const;

/** Checks that fail for a reason on the agent's side. They are shown, and do not fail the run. */
const SHORTFALLS = new Map<string, Check[]>([
  // Neither sends a name of its own, and these set-ups cannot add a header.
  ["cline", ["named"]],
  ["aider:run", ["named"]],
  // It ends the turn, and asks its user for a new thread.
  ["codex:overflow", ["compacted"]],
  // They rewrite the git status in their system prompt.
  ["qwen-code:resume", ["prefix"]],
  ["continue:resume", ["prefix"]],
]);

export interface Trial {
  readonly name: string;
  readonly agent: Agent;
  readonly back: string;
  readonly service: SimulatorOptions;
  readonly twist?: (typeof TWISTS)[number];
  readonly shortfalls: readonly Check[];
}

export const USUAL_TRIALS = [
  ...AGENTS.map(({ name }) => name),
  ...["claude-code@anthropic", "codex@openai-responses", "claude-code:overflow", "codex:overflow"],
];

const USAGE = `A trial is AGENT[@BACK][:${TWISTS.join("|")}].
Agents: ${AGENTS.map(({ name }) => name).join(", ")}.
Back ends: ${[...BACKS.keys()].join(", ")}.`;

export function readTrial(name: string): Trial {
  const [, agentName, backName, twistName] = /^([^@:]+)(?:@([^:]+))?(?::(.+))?$/.exec(name) ?? [];
  const agent = AGENTS.find((each) => each.name === agentName);
  const back = backName ?? agent?.back ?? "";
  const service = BACKS.get(back);
  const twist = TWISTS.find((each) => each === twistName);
  if (!agent || !service || twist !== twistName) throw new Error(`There is no trial "${name}". ${USAGE}`);
  if (twist && twist !== "run" && !agent.resume) throw new Error(`The trial "${name}" needs an agent that can resume.`);
  return {
    name,
    agent,
    back,
    service,
    twist,
    shortfalls: SHORTFALLS.get(twist ? `${agent.name}:${twist}` : agent.name) ?? [],
  };
}
