import { basename } from "node:path";
import { type Costs, REPLAY_RATES, type Replay, replayPaths } from "../../src/context/replay/index.ts";
import { usd } from "../format.ts";
import { note, print, printJson } from "../output.ts";
import { table } from "../table.ts";

const HEAD = ["File", "Requests", "No cache", "Cached", "Fold", "Saved", "Breaks", "Mask+fold", "Saved", "Breaks"];

/** `deltaproxy replay`: what recorded conversations cost in input, and what fold and mask would have saved. */
export async function replay(paths: string[], options: { json?: boolean }): Promise<void> {
  const result = await replayPaths(paths);
  for (const { file, reason } of result.skipped) note(`Skipped ${file}: ${reason}.`);
  if (options.json) printJson(asJson(result));
  else print(asText(result));
}

function asText({ files, pooled }: Replay): string {
  const rows = [...files.map(({ file, costs }) => row(basename(file), costs)), row("Pooled", pooled)];
  const { input, cacheRead, cacheWrite } = REPLAY_RATES;
  const prices = `${usd(input)}, ${usd(cacheRead)} from the cache and ${usd(cacheWrite)} into it`;
  return [
    table(HEAD, rows),
    "",
    `Input cost of estimated tokens. A million cost ${prices}.`,
    "Saved is against Cached. A break is a request that does not extend the one before; each mask step is one.",
    "Logs often lack the system prompt and tool schemas, so the share saved on a real bill is smaller.",
  ].join("\n");
}

function row(name: string, costs: Costs): (string | number)[] {
  const price = (micros: number): string => usd(micros / 1e6);
  const shaped = (micros: number): string[] => [price(micros), `${percentSaved(micros, costs).toFixed(1)}%`];
  return [
    name,
    costs.requests,
    price(costs.noCache),
    price(costs.cached),
    ...shaped(costs.fold),
    costs.foldBreaks,
    ...shaped(costs.maskAndFold),
    costs.maskBreaks,
  ];
}

function asJson({ files, pooled, skipped }: Replay): object {
  const { input, cacheRead, cacheWrite } = REPLAY_RATES;
  return {
    usd_per_million_tokens: { input, cache_read: cacheRead, cache_write: cacheWrite },
    files: files.map(({ file, costs }) => ({ file, ...figures(costs) })),
    pooled: figures(pooled),
    skipped,
  };
}

function figures(costs: Costs): object {
  const price = (micros: number): object => ({ cost_usd: Math.round(micros) / 1e6 });
  const shaped = (micros: number, breaks: number): object => ({
    ...price(micros),
    saved_percent: Number(percentSaved(micros, costs).toFixed(2)),
    prefix_breaks: breaks,
  });
  return {
    conversations: costs.conversations,
    requests: costs.requests,
    input_tokens: costs.tokens,
    no_cache: price(costs.noCache),
    cached: price(costs.cached),
    fold: shaped(costs.fold, costs.foldBreaks),
    mask_and_fold: shaped(costs.maskAndFold, costs.maskBreaks),
  };
}

function percentSaved(micros: number, { cached }: Costs): number {
  return cached > 0 ? 100 * (1 - micros / cached) : 0;
}
