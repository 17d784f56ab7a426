import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export interface TraceMessage {
  readonly role: string;
  readonly content?: unknown;
  readonly tool_calls?: readonly { readonly function: { readonly name: string } }[];
}

/** A recorded agent run, in OpenAI Chat form. */
export interface Trace {
  readonly name: string;
  readonly messages: readonly TraceMessage[];
  readonly inherited_assistant_turns?: number;
}

export function readTraces(dir: string): Trace[] {
  const names = readdirSync(dir).filter((name) => name.endsWith(".json"));
  return names.map((name) => ({ ...JSON.parse(readFileSync(join(dir, name), "utf8")), name }));
}

/** The history that each of the run's model calls was sent. */
export function callsOf({ messages, inherited_assistant_turns = 0 }: Trace): TraceMessage[][] {
  const replies = messages.flatMap(({ role }, index) => (role === "assistant" ? [index] : []));
  return replies.slice(inherited_assistant_turns).map((index) => messages.slice(0, index));
}

/** Traces keep no tool schemas, so each tool that was called is offered with an open one. */
export function toolsOf({ messages }: Trace): object[] | undefined {
  const names = new Set(messages.flatMap(({ tool_calls = [] }) => tool_calls.map((call) => call.function.name)));
  const tools = [...names].map((name) => ({ type: "function", function: { name, parameters: { type: "object" } } }));
  return tools.length > 0 ? tools : undefined;
}
