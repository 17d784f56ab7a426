/** Rewrites a question whose tokens are joined by spaces. */
export type Rule = readonly [pattern: RegExp, replacement: string];

export const ASKING_WORD = "(?:how|what|why|when|where|which|who)";
export const ARTICLE = "(?:a|an|the)";

/** The pattern matches whole tokens. */
export function rule(pattern: string, replacement: string): Rule {
  return [new RegExp(`(?<![^ ])(?:${pattern})(?![^ ])`, "g"), replacement];
}

/** Applies the rules in order. */
export function rewrite(tokens: readonly string[], rules: readonly Rule[]): string[] {
  const apply = (text: string, [pattern, replacement]: Rule): string =>
    text.replace(pattern, replacement).replace(/ {2,}/g, " ").trim();
  return rules.reduce(apply, tokens.join(" ")).split(" ");
}
