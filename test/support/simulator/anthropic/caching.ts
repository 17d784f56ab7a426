import type { InputUsage } from "../engine/bill.ts";
import { extend, MINUTE, type Prefix, type PrefixCache, root } from "../engine/cache.ts";
import { sumTokens } from "../engine/tokens.ts";
import type { Block, Mark } from "../engine/transcript.ts";
import type { Model } from "../models.ts";
import { invalid } from "./errors.ts";
import { markOf } from "./request.ts";
import type { Body } from "./schema.ts";

const MAX_MARKS = 4;
const LOOK_BACK = 20;
const LIFE: Readonly<Record<Mark, number>> = { "5m": 5 * MINUTE, "1h": 60 * MINUTE };

/** The end of a block. A run of calls, or of results, shares one `position`. */
interface Boundary extends Prefix {
  readonly position: number;
  readonly mark?: Mark;
}

/** Applies a top-level `cache_control` to the last block, and checks all the marks. */
export function placeMarks(body: Body, blocks: readonly Block[]): Block[] {
  const automatic = markOf(body.cache_control);
  const marked = blocks.map((block, at) =>
    at === blocks.length - 1 ? { ...block, mark: block.mark ?? automatic } : block,
  );
  const marks = marked.flatMap(({ mark }) => mark ?? []);
  if (marks.length > MAX_MARKS) {
    throw invalid(`A maximum of ${MAX_MARKS} blocks with cache_control may be provided. Found ${marks.length}.`);
  }
  if (marks.includes("5m") && marks.lastIndexOf("1h") > marks.indexOf("5m")) {
    throw invalid("a ttl='1h' cache_control block must not come after a ttl='5m' cache_control block.");
  }
  return marked;
}

/** Prefixes are written only at marks, and read from a mark or up to 20 blocks before one. */
export function readByMarks(cache: PrefixCache, body: Body, model: Model, blocks: readonly Block[]): InputUsage {
  const ends = boundaries(body, blocks);
  const marks = ends.filter(({ mark, tokens }) => mark && tokens >= minimumTokens(model));
  const markOver = (end: Boundary) =>
    marks.find(({ position, tokens }) => tokens >= end.tokens && position - end.position < LOOK_BACK);
  const hit = ends.findLast((end) => markOver(end) && cache.has(end));
  for (const end of hit ? [hit, ...marks] : marks) cache.keep(end, LIFE[markOver(end)?.mark ?? "5m"]);

  const cacheRead = hit?.tokens ?? 0;
  const forAnHour = Math.max(cacheRead, marks.findLast(({ mark }) => mark === "1h")?.tokens ?? 0);
  const cached = marks.at(-1)?.tokens ?? 0;
  return {
    fresh: sumTokens(blocks) - cached,
    cacheRead,
    cacheWrite: cached - forAnHour,
    cacheWrite1h: forAnHour - cacheRead,
  };
}

function minimumTokens({ id }: Model): number {
  if (/-5-5|fable|opus-5/.test(id)) return 512;
  if (/opus-4-7/.test(id)) return 2048;
  return /opus-4-[56]|haiku-4-5/.test(id) ? 4096 : 1024;
}

function boundaries(body: Body, blocks: readonly Block[]): Boundary[] {
  // These settings stand between the system prompt and the messages, so changing one loses the cached messages.
  const settings = JSON.stringify([body.tool_choice, body.thinking, body.output_config?.effort]);
  const firstMessage = blocks.findIndex(({ role }) => role === "user" || role === "assistant");
  let prefix = root(body.model);
  let position = 0;
  return blocks.map(({ kind, text, tokens, mark }, at) => {
    if (at === firstMessage) prefix = extend(prefix, settings, 0);
    prefix = extend(prefix, text, tokens);
    if ((kind !== "call" && kind !== "result") || blocks[at - 1]?.kind !== kind) position += 1;
    return { ...prefix, position, mark };
  });
}
