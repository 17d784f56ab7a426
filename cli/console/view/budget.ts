import type { CapStatus } from "../../../src/budget/index.ts";
import type { Status } from "../../../src/server/admin/index.ts";
import { shortUsd, span } from "../../format.ts";
import { gauge } from "./charts.ts";
import { type Block, paragraphs } from "./layout.ts";
import { fit, joined, type Line, line, muted, warn, widthOf } from "./text.ts";

const LABEL_CELLS = 6;
const ROOMY = 72;

export function spentOf({ spent_usd, limit_usd }: CapStatus): string {
  return `${shortUsd(spent_usd)} of ${shortUsd(limit_usd)}`;
}

/** The day's and the month's caps, as two gauges of one length. */
export function budgetGauges({ budget, now }: Status): Block {
  if (!budget) return paragraphs(warn("Unknown: the store does not answer. See Logs."));
  const more = (cap: CapStatus): Line =>
    joined([`${shortUsd(cap.held_usd)} held`, `resets in ${span(Date.parse(cap.resets_at) - now)}`]);
  return ({ width, height }) => {
    const wide = width >= ROOMY;
    const rows = Object.entries({ Today: budget.daily, Month: budget.monthly }).map(([label, cap]) => {
      const used = cap.limit_usd > 0 ? cap.spent_usd / cap.limit_usd : 1;
      return { label, cap, used, figures: joined([spentOf(cap), wide && more(cap)]) };
    });
    const cells = width - LABEL_CELLS - 1 - Math.max(...rows.map(({ figures }) => widthOf(figures)));
    return rows.flatMap(({ label, cap, used, figures }) => [
      line(fit(muted(label), LABEL_CELLS), gauge(used, cells), " ", figures),
      ...(!wide && height >= 2 * rows.length ? [muted(fit("", LABEL_CELLS), more(cap))] : []),
    ]);
  };
}
