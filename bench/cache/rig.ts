import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Entry, type Query, ReplyCache } from "../../src/cache/index.ts";
import { NO_LOG, NO_USAGE, textPart } from "../../src/chat/index.ts";
import { configSchema } from "../../src/config/index.ts";
import { openState } from "../../src/store/index.ts";

export const REPLY: Entry["reply"] = { parts: [textPart("An answer. ".repeat(100))], usage: NO_USAGE, stop: "end" };

/** Runs `use` with an empty cache, of the given settings. */
export async function withCache<Result>(
  settings: object,
  use: (cache: ReplyCache) => Promise<Result>,
): Promise<Result> {
  const config = { ...configSchema.parse(settings), data_dir: mkdtempSync(join(tmpdir(), "deltaproxy-bench-")) };
  const state = await openState(config, NO_LOG);
  try {
    return await use(new ReplyCache({ config, state, log: NO_LOG }));
  } finally {
    await state.close();
    rmSync(config.data_dir, { recursive: true });
  }
}

export function queryOf(scope: string, text: string, vector: readonly number[] | undefined): Query {
  const question = { scope, text, embedder: "bench", embed: async () => vector };
  return { key: `${scope} ${text}`, question, accepts: () => true };
}
