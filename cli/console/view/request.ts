import { promptTokens, type Usage } from "../../../src/chat/index.ts";
import type { RequestView } from "../../../src/server/admin/index.ts";
import { clock, plural } from "../../../src/wording/index.ts";
import { compact, duration, shortUsd } from "../../format.ts";
import { type Block, facts } from "./layout.ts";
import type { Column } from "./table.ts";
import { accent, bad, good, joined, type Line, line, muted, warn } from "./text.ts";

export const NO_REQUESTS =
  'No requests yet. Start an agent with "deltaproxy run claude", or try "deltaproxy ask Hello".';

export const REQUEST_COLUMNS: readonly Column<RequestView>[] = [
  { title: "TIME", cells: 8, cell: ({ started_at }) => muted(clock(started_at)) },
  { title: "STATE", cells: 9, cell: state },
  { title: "AGENT", cells: 11, share: 1, from: 70, cell: ({ agent }) => agent },
  { title: "KEY", cells: 8, share: 1, from: 130, cell: ({ key }) => key },
  { title: "TIER", cells: 11, from: 100, cell: ({ tier }) => tier ?? "-" },
  { title: "MODEL", cells: 12, share: 6, keepsEnd: true, cell: modelOf },
  { title: "WHY", cells: 20, share: 4, from: 160, cell: ({ reasons }) => muted(reasons.join("; ")) },
  { title: "IN", cells: 4, right: true, from: 90, cell: ({ usage }) => compact(usage && promptTokens(usage)) },
  { title: "OUT", cells: 4, right: true, from: 90, cell: ({ usage }) => compact(usage?.output) },
  { title: "SAVED", cells: 5, right: true, from: 70, cell: ({ saved_tokens }) => compact(saved_tokens || undefined) },
  { title: "COST", cells: 7, right: true, cell: ({ cost_usd }) => (cost_usd > 0 ? shortUsd(cost_usd) : "-") },
  { title: "TOOK", cells: 5, right: true, cell: ({ total_ms }) => duration(total_ms) },
];

function modelOf({ model, requested = "auto" }: RequestView): Line {
  return model ? line(model) : muted(`asked for ${requested}`);
}

function state({ outcome, cache, attempts }: RequestView): Line {
  if (outcome !== "ok") return outcomeOf(outcome);
  if (cache === "exact" || cache === "semantic") return good("cached");
  return line(good("ok"), attempts.length > 1 && warn(` try ${attempts.length}`));
}

function outcomeOf(outcome: string): Line {
  const paint = { ok: good, live: accent, cancelled: warn }[outcome] ?? bad;
  return paint(outcome.replaceAll("_", " "));
}

export function requestDetails(request: RequestView): Block {
  const { outcome, error, model, requested, tier, reasons, attempts, usage, notes, first_content_ms } = request;
  const timing = [
    `began ${clock(request.started_at)}`,
    first_content_ms !== undefined && `first content after ${duration(first_content_ms)}`,
    `${duration(request.total_ms)} ${outcome === "live" ? "so far" : "in all"}`,
  ];
  const tried = attempts.map((attempt, index) =>
    joined([`${index + 1}. ${attempt.model}`, outcomeOf(attempt.outcome), duration(attempt.ms), attempt.error]),
  );
  const saved = `saved ${plural(request.saved_tokens, "token")} and ${shortUsd(request.saved_usd)}, net`;
  return facts([
    ["State", joined([outcomeOf(outcome), ...timing]), error && bad(error)],
    ["Model", joined([model ?? "none has answered", `asked for ${requested ?? "auto"}`])],
    ["Tier", tier],
    ["Why", ...reasons],
    ["Attempts", ...tried],
    ["Tokens", usage && tokens(usage)],
    ["Cost", joined([shortUsd(request.cost_usd), (request.saved_tokens !== 0 || request.saved_usd !== 0) && saved])],
    ["Context", ...(notes.length > 0 ? notes : [muted("nothing was folded, injected or masked")])],
    ["Cache", request.cache],
    ["Client", joined([request.agent, `key ${request.key}`, request.api])],
    ["Request id", request.id],
    ["Conversation", request.conversation],
    ["Trace", request.trace_id],
  ]);
}

function tokens(usage: Usage): Line {
  const figures = {
    in: promptTokens(usage),
    "read from cache": usage.cacheRead,
    "written to cache": usage.cacheWrite + usage.cacheWriteLong,
    out: usage.output,
    reasoning: usage.reasoning,
  };
  return joined(Object.entries(figures).map(([name, size]) => size > 0 && `${size.toLocaleString("en-US")} ${name}`));
}
