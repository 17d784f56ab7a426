import type { Prompt, RecordedRequest } from "../support/simulator/index.ts";
import { type Model, SUMMARY } from "./model.ts";
import { NOTED, OUTSIDE, OWN } from "./project.ts";
import type { Passage } from "./tap.ts";
import type { Trial } from "./trials.ts";

/** All that a trial left behind. */
export interface Evidence {
  readonly exitCode: number | null;
  /** The agent stopped half-way, and needed another message. */
  readonly resumed: boolean;
  /** The file as it is at the end. */
  readonly source: string;
  readonly model: Model;
  readonly passages: readonly Passage[];
  readonly requests: readonly RecordedRequest[];
  /** The proxy's log lines. */
  readonly logs: readonly string[];
}

export interface Verdict {
  /** One that does not apply to the trial is absent. */
  readonly checks: Partial<Record<Check, boolean>>;
  readonly refusals: readonly string[];
  readonly notes: readonly string[];
}

export const CHECKS = {
  done: "The agent finished, the file changed, and the model saw the new text.",
  accepted: "Neither the proxy nor the back end refused a request, but for a scripted overflow.",
  folded: "The back end saw the re-read folded.",
  prefix: "Every request extended the one before.",
  diff: "The model heard once of each outside edit, with a diff, and not of the agent's own.",
  named: "The proxy recorded the agent under its name.",
  compacted: "After the overflow the agent summarised its history.",
};

export type Check = keyof typeof CHECKS;

const FOLD_MARKER = /\[deltaproxy: \d+ lines unchanged/;
const DELTA = /<context_delta.*?<\/context_delta>/gs;
const OVERFLOW = /too long|context (length|window)|exceeds the maximum/i;

export function judge({ agent, twist }: Trial, evidence: Evidence): Verdict {
  const { exitCode, resumed, source, model, passages, logs } = evidence;
  const refusals = refusalsIn(evidence).filter((refusal) => !(twist === "overflow" && OVERFLOW.test(refusal)));
  const seen = model.turns.at(-1)?.text ?? "";
  const names = distinct(logs.map((line) => JSON.parse(line).agent)).join(", ");
  const dropped = distinct(
    passages.flatMap(({ replyHeaders }) => `${replyHeaders?.["x-proxy-dropped"] ?? ""}`.split(", ")),
  );
  return {
    checks: {
      done: exitCode === 0 && model.finished && source.includes(OWN.after) && seen.includes(OWN.after),
      accepted: refusals.length === 0,
      named: names === agent.name,
      ...(twist === "overflow"
        ? { compacted: seen.includes(SUMMARY) }
        : agent.toolsets.length > 0 && shaping(model.turns)),
    },
    refusals,
    notes: distinct([
      names === agent.name ? "" : `recorded as ${names}`,
      dropped.length > 0 ? `dropped ${dropped.join(", ")}` : "",
      resumed && twist === "overflow" ? "needed another message" : "",
    ]),
  };
}

function shaping(turns: readonly Prompt[]): Verdict["checks"] {
  const beforeReread = turns.at(-2)?.text ?? "";
  const deltas = beforeReread.match(DELTA)?.join() ?? "";
  const toldOnce = [OUTSIDE, NOTED].every(({ after }) => beforeReread.split(after).length === 2);
  return {
    folded: FOLD_MARKER.test(turns.at(-1)?.toolResults.at(-1)?.text ?? ""),
    prefix: turns.every(({ text }, index) => text.startsWith(turns[index - 1]?.text ?? "")),
    diff: toldOnce && deltas.includes(`+${NOTED.after}`) && !deltas.includes(`+${OWN.after}`),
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

function distinct(words: readonly string[]): string[] {
  return [...new Set(words)].filter(Boolean);
}
