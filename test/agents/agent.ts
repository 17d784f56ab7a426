import type { Protocol, Reply } from "../support/simulator/index.ts";

/** What an agent is told about the proxy. */
export interface Target {
  readonly url: string;
  readonly key: string;
  readonly home: string;
}

export interface Settings {
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** By path under the agent's home. An object is written as JSON, which is YAML too. */
  readonly files?: Readonly<Record<string, string | object>>;
  /** Arguments of a run that must succeed first. */
  readonly first?: readonly string[];
}

/** The replies with which a model makes this agent act. */
export interface Tools {
  read(path: string): Reply;
  edit(path: string, before: string, after: string): Reply;
  /** For an agent that does not stop at a reply without calls. */
  readonly finish?: Reply;
}

export interface Agent {
  /** As the ledger spells it. */
  readonly name: string;
  readonly registry: "npm" | "pypi";
  readonly package: string;
  readonly version: string;
  readonly bin: string;
  /** The dialect that `setUp` has it speak. */
  readonly front: Protocol;
  /** The back end that it is usually tried on, of another dialect. */
  readonly back: Protocol;
  /** Points it at the proxy, as docs/clients.md does. */
  setUp(target: Target): Settings;
  /** Runs it without a terminal, questions, updates or telemetry. The task follows the arguments. */
  readonly headless: Settings;
  /** In place of the headless arguments, to take the last conversation up again. */
  readonly resume?: readonly string[];
  /**
   * The model uses the first set that is on offer. There is none for an agent that puts files in the prompt itself and
   * takes edits as text; its messages go to stdin.
   */
  readonly toolsets: readonly Tools[];
}
