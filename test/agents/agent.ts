import type { Protocol, Reply } from "../support/simulator/index.ts";

/** What an agent is told about the proxy. */
export interface Target {
  readonly url: string;
  readonly key: string;
  readonly home: string;
}

/** How to start an agent without a terminal. */
export interface Launch {
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Settings, by path under its home. An object is written as JSON. */
  readonly files?: Readonly<Record<string, string | object>>;
  /** Arguments of a run that must succeed first. */
  readonly first?: readonly string[];
  readonly stdin?: string;
}

/** The replies with which a model makes this agent act. */
export interface Tools {
  read(path: string): Reply;
  edit(path: string, before: string, after: string): Reply;
  /** For an agent that does not stop at a reply without calls. */
  readonly finish?: Reply;
}

export interface Agent {
  /** As the ledger and `deltaproxy run` spell it. */
  readonly name: string;
  readonly registry: "npm" | "pypi";
  readonly package: string;
  readonly version: string;
  readonly bin: string;
  /** The dialect that it is set up to speak. */
  readonly front: Protocol;
  /** The back end that it is tried on, of another dialect. */
  readonly back: Protocol;
  launch(target: Target, task: string): Launch;
  /** Absent for an agent that puts files in the prompt itself, and takes edits as text. */
  readonly tools?: Tools;
}
