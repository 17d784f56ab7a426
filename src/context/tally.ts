import { Recent } from "../chat/index.ts";
import type { CacheBreak } from "./cache-break.ts";
import type { ContextPart, ContextSavings, Turn } from "./types.ts";

const PARTS: readonly ContextPart[] = ["fold", "mask", "inject"];
const CONVERSATIONS_REMEMBERED = 10_000;
const BREAKS_KEPT = 20;

type Saving = { readonly tokens: number; readonly usd: number };

type ReportedBreak = {
  readonly at: string;
  readonly conversation: string;
  readonly model: string;
  readonly changed: CacheBreak["changed"];
  readonly expected_tokens: number;
  readonly read_tokens: number;
};

/** The buffer's part of `GET /v1/context/stats`. */
export type ContextStats = {
  readonly since: string;
  readonly conversations: number;
  readonly requests: number;
  /** Net, so a part that cost more than it saved is negative. */
  readonly saved: Readonly<Record<ContextPart | "total", Saving>>;
  /** `recent` has the newest first. */
  readonly cache_breaks: { readonly count: number; readonly recent: readonly ReportedBreak[] };
};

/** What the buffer has done for answered requests since the proxy started. */
export class Tally {
  readonly #since = new Date().toISOString();
  readonly #seen = new Recent<true>(CONVERSATIONS_REMEMBERED);
  readonly #tokens = { fold: 0, mask: 0, inject: 0, total: 0 };
  readonly #micros = { ...this.#tokens };
  #conversations = 0;
  #requests = 0;
  #breaks: ContextStats["cache_breaks"] = { count: 0, recent: [] };

  addAnswer(conversation: string, savings: ContextSavings): void {
    if (!this.#seen.get(conversation)) {
      this.#conversations++;
      this.#seen.set(conversation, true);
    }
    this.#requests++;
    for (const part of PARTS) {
      for (const sum of [part, "total"] as const) {
        this.#tokens[sum] += savings[part].tokens;
        this.#micros[sum] += savings[part].micros;
      }
    }
  }

  addBreak(conversation: string, { at, model }: Turn, { changed, expectedTokens, readTokens }: CacheBreak): void {
    const tokens = { expected_tokens: expectedTokens, read_tokens: readTokens };
    const reported = { at: new Date(at).toISOString(), conversation, model, changed, ...tokens };
    this.#breaks = { count: this.#breaks.count + 1, recent: [reported, ...this.#breaks.recent].slice(0, BREAKS_KEPT) };
  }

  stats(): ContextStats {
    const of = (sum: ContextPart | "total"): Saving => ({ tokens: this.#tokens[sum], usd: this.#micros[sum] / 1e6 });
    return {
      since: this.#since,
      conversations: this.#conversations,
      requests: this.#requests,
      saved: { fold: of("fold"), mask: of("mask"), inject: of("inject"), total: of("total") },
      cache_breaks: this.#breaks,
    };
  }
}
