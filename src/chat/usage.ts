/** Tokens in buckets that do not overlap, whatever way the provider counts them. */
export interface Usage {
  /** Input that was neither read from the provider's cache nor written to it. */
  readonly input: number;
  readonly cacheRead: number;
  readonly cacheWrite: number;
  /** Writes that last an hour, which have their own price. */
  readonly cacheWriteLong: number;
  /** All output, reasoning included. */
  readonly output: number;
  /** The share of `output` that was reasoning. */
  readonly reasoning: number;
}

export const NO_USAGE: Usage = { input: 0, cacheRead: 0, cacheWrite: 0, cacheWriteLong: 0, output: 0, reasoning: 0 };

/** The size of the whole prompt. */
export function promptTokens(usage: Usage): number {
  return usage.input + usage.cacheRead + usage.cacheWrite + usage.cacheWriteLong;
}
