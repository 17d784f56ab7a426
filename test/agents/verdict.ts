import type { Prompt, RecordedRequest } from "../support/simulator/index.ts";
import { type Model, SUMMARY } from "./model.ts";
import { OUTSIDE, OWN } from "./project.ts";
import type { Passage } from "./tap.ts";
import type { Trial } from "./trials.ts";

/** All that a trial left behind. */
export interface Evidence {
  readonly exitCode: number | null;
  /** The file as it is at the end. */
  readonly source: string;
  readonly model: Model;
  readonly passages: readonly Passage[];
  readonly requests: readonly RecordedRequest[];
  /** The proxy's log lines. */
  readonly logs: readonly string[];
}

/** A check that does not apply to a trial is absent. */
export interface Verdict {
  readonly checks: Partial<Record<keyof typeof CHECKS, boolean>>;
  readonly refusals: readonly string[];
  readonly names: readonly string[];
  readonly dropped: readonly string[];
}

export const CHECKS = {
  done: "The agent finished the task, and the file changed.",
  accepted: "Neither the proxy nor the back end refused a request.",
  folded: "The back end saw the re-read folded.",
  prefix: "Every request extended the one before.",
  diff: "The outside edit reached the model as a diff, once, and the agent's own did not.",
  compacted: "The agent summarised its history after the overflow, and went on.",
};

const FOLD_MARKER = /\[deltaproxy: \d+ lines unchanged/;
const DELTA = /<context_delta.*?<\/context_delta>/gs;

export function judge({ agent, overflow }: Trial, evidence: Evidence): Verdict {
  const { exitCode, source, model, passages, logs } = evidence;
  const refusals = refusalsIn(evidence).filter((refusal) => !(overflow && /too long|context/.test(refusal)));
  const last = model.turns.at(-1);
  const shaping = {
    folded: FOLD_MARKER.test(last?.toolResults.at(-1)?.text ?? ""),
    prefix: model.turns.every(({ text }, index) => text.startsWith(model.turns[index - 1]?.text ?? "")),
    diff: last !== undefined && toldOfOutsideEditOnly(last),
  };
  return {
    checks: {
      done: exitCode === 0 && model.finished && source.includes(OWN.after) && !!last?.text.includes(OWN.after),
      accepted: refusals.length === 0,
      ...(overflow ? { compacted: !!last?.text.includes(SUMMARY) } : agent.tools && shaping),
    },
    refusals,
    names: distinct(logs.flatMap((line) => JSON.parse(line).agent ?? [])),
    dropped: distinct(passages.flatMap(({ replyHeaders }) => `${replyHeaders?.["x-proxy-dropped"] ?? ""}`.split(", "))),
  };
}

function refusalsIn({ requests, passages }: Evidence): string[] {
  const upstream = requests.filter(({ status }) => status >= 400);
  const own = passages.filter(({ status = 0 }) => status >= 400);
  return distinct([
    ...upstream.map(({ status, error }) => `The back end answered ${status}: ${error}`),
    ...own.map(({ route, status, reply }) => `The proxy answered ${route} with ${status}: ${reply}`),
  ]);
}

function toldOfOutsideEditOnly({ text }: Prompt): boolean {
  const [delta = "", ...more] = text.match(DELTA) ?? [];
  return more.length === 0 && delta.includes(`+${OUTSIDE.after}`) && !delta.includes(`+${OWN.after}`);
}

function distinct(words: readonly string[]): string[] {
  return [...new Set(words)].filter(Boolean);
}
