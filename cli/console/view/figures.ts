/** The Overview's panels of figures. */

import type { LedgerTotals, Percentiles } from "../../../src/budget/index.ts";
import type { HostFigures, MemoryUse } from "../../../src/server/admin/index.ts";
import { plural } from "../../../src/wording/index.ts";
import { compact, duration, percent, shortUsd } from "../../format.ts";
import { bar, gauge } from "./charts.ts";
import { type Block, panel } from "./layout.ts";
import { bold, fit, good, type Line, line, muted, spread, type Text } from "./text.ts";

const LABEL_CELLS = 14;
const FIGURE_CELLS = 5;

const SOURCES = { fold: "Folding", mask: "Masking", inject: "Injection", cache: "Reply cache" } as const;

function labelled(label: string, ...value: readonly Text[]): Line {
  return line(fit(muted(label), LABEL_CELLS), ...value);
}

function meter(label: string, draw: typeof gauge, fraction: number, width: number, figure = percent(fraction)): Line {
  const cells = Math.max(FIGURE_CELLS, figure.length + 1);
  return labelled(label, draw(fraction, width - LABEL_CELLS - cells), fit(figure, cells, true));
}

export function todayPanel(today: LedgerTotals): Block {
  const latency = (ms: Percentiles | null): Text =>
    ms ? line(muted("p50 "), duration(ms.p50), muted("  p95 "), duration(ms.p95)) : "-";
  const content: Block = ({ width }) => [
    meter("Local share", bar, today.local_share, width),
    meter("Prompt cache", bar, today.prompt_cache_share, width),
    labelled("First content", latency(today.first_content_ms)),
    labelled("Whole reply", latency(today.latency_ms)),
  ];
  return panel("Today", content, plural(today.requests, "request"));
}

export function savingsPanel({ savings, saved_tokens, saved_usd }: LedgerTotals): Block {
  const figures = (tokens: number, dollars: number): Line =>
    line(compact(tokens), muted(" tokens"), fit((dollars > 0 ? good : line)(shortUsd(dollars)), 9, true));
  return panel("Saved today, net", ({ width }) => [
    ...Object.entries(SOURCES).map(([source, label]) => {
      const saving = savings[source as keyof typeof SOURCES];
      return spread(muted(label), figures(saving.tokens, saving.usd), width);
    }),
    bold(spread("Total", figures(saved_tokens, saved_usd), width)),
  ]);
}

export function hostPanel(host: HostFigures | undefined): Block {
  if (!host) return panel("Host", () => []);
  const content: Block = ({ width }) => {
    const memory = (label: string, use?: MemoryUse): Text =>
      use && meter(label, gauge, use.used_bytes / use.total_bytes, width, gibibytes(use));
    return [
      memory("Memory", host.memory),
      host.gpu_load === undefined ? labelled("GPU", muted("none found")) : meter("GPU load", bar, host.gpu_load, width),
      memory("GPU memory", host.gpu_memory),
    ];
  };
  return panel("Host", content, host.celsius !== undefined && `${Math.round(host.celsius)}°C`);
}

function gibibytes({ used_bytes, total_bytes }: MemoryUse): string {
  const size = (bytes: number): string => (bytes / 2 ** 30).toFixed(bytes < 10 * 2 ** 30 ? 1 : 0);
  return `${size(used_bytes)}/${size(total_bytes)}G`;
}
