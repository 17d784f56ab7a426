import type { Capability, Quirks, Tier } from "../../chat/index.ts";
import type { Facts } from "./types.ts";

const TEXT: readonly Capability[] = ["chat", "tools"];
const THINKS: readonly Capability[] = [...TEXT, "reasoning"];
const SEES: readonly Capability[] = [...TEXT, "vision", "documents"];
const FULL: readonly Capability[] = [...SEES, "reasoning", "web_search"];

const CLAUDE: Quirks = { cacheMarks: true };
const CLAUDE_4_6: Quirks = { ...CLAUDE, thinking: "adaptive", rejectsPrefill: true };
const CLAUDE_4_7: Quirks = { ...CLAUDE_4_6, rejectsSampling: true };
const CLAUDE_5: Quirks = { ...CLAUDE_4_7, systemInHistory: true };
const SONNET_5_5: Quirks = { ...CLAUDE_5, rejectsForcedTools: true };
const OPUS_5_5: Quirks = { ...SONNET_5_5, thinking: "always" };
const REASONER: Quirks = { rejectsSampling: true };

type Row = readonly [
  name: RegExp,
  tier: Tier,
  window: number,
  output: number,
  can: readonly Capability[],
  quirks?: Quirks,
];

/** Hosted models, as of December 2026. The first row that matches applies, so a family's last row takes its future members. */
// biome-ignore format: a table reads best with one family to a row
const FAMILIES: readonly Row[] = [
  [/claude-3-7/, "complex", 200_000, 64_000, FULL, CLAUDE],
  [/claude-3-5/, "standard", 200_000, 8192, SEES, CLAUDE],
  [/claude-3/, "operational", 200_000, 4096, SEES, CLAUDE],
  [/claude-haiku-4/, "standard", 200_000, 64_000, FULL, CLAUDE],
  [/claude-haiku|^haiku$/, "standard", 1_000_000, 128_000, FULL, CLAUDE_4_7],
  [/claude-sonnet-4-6/, "complex", 1_000_000, 128_000, FULL, CLAUDE_4_6],
  [/claude-sonnet-4/, "complex", 200_000, 64_000, FULL, CLAUDE],
  [/claude-sonnet-5(?!-[5-9]\b)/, "complex", 1_000_000, 128_000, FULL, CLAUDE_4_7],
  [/claude-sonnet|^sonnet$/, "complex", 1_000_000, 128_000, FULL, SONNET_5_5],
  [/claude-opus-4-5/, "deep", 200_000, 64_000, FULL, CLAUDE],
  [/claude-opus-4-6/, "deep", 1_000_000, 128_000, FULL, CLAUDE_4_6],
  [/claude-opus-4-7/, "deep", 1_000_000, 128_000, FULL, CLAUDE_4_7],
  [/claude-opus-(4-8|5(?!-[5-9]\b))/, "deep", 1_000_000, 128_000, FULL, CLAUDE_5],
  [/claude-opus-4/, "deep", 200_000, 32_000, FULL, CLAUDE],
  [/claude-(opus|fable|mythos)|^opus$/, "deep", 1_000_000, 128_000, FULL, OPUS_5_5],
  [/gpt-oss-20b/, "operational", 131_072, 32_768, THINKS],
  [/gpt-oss/, "standard", 131_072, 32_768, THINKS],
  [/gpt-4o-mini/, "operational", 128_000, 16_384, SEES],
  [/gpt-4o/, "standard", 128_000, 16_384, SEES],
  [/gpt-4-1-nano/, "operational", 1_047_576, 32_768, SEES],
  [/gpt-4-1\b/, "standard", 1_047_576, 32_768, SEES],
  [/gpt-(4|3-5)/, "operational", 16_385, 4096, TEXT],
  [/gpt-5.*-nano/, "operational", 400_000, 128_000, FULL, REASONER],
  [/gpt-5.*-(mini|luna)/, "standard", 400_000, 128_000, FULL, REASONER],
  [/gpt-5/, "complex", 400_000, 128_000, FULL, REASONER],
  [/gpt-.*-luna/, "standard", 1_050_000, 128_000, FULL, REASONER],
  [/gpt-.*-astra/, "deep", 1_050_000, 128_000, FULL, REASONER],
  [/gpt-[6-9]/, "complex", 1_050_000, 128_000, FULL, REASONER],
  [/^o[134]\b/, "complex", 200_000, 100_000, FULL, REASONER],
  [/gemini-(1|2-0)/, "operational", 1_048_576, 8192, SEES],
  [/gemini-.*flash-lite/, "operational", 1_048_576, 65_536, FULL],
  [/gemini-.*(flash|hydrogen)/, "standard", 1_048_576, 65_536, FULL],
  [/gemini-.*(argon|carbon)/, "deep", 1_048_576, 32_768, FULL],
  [/gemini-.*(pro|neon)/, "complex", 1_048_576, 65_536, FULL],
  [/deepseek-v[4-9].*pro/, "complex", 1_000_000, 384_000, THINKS],
  [/deepseek-(v[4-9].*)?flash/, "standard", 1_000_000, 384_000, THINKS],
  [/deepseek-(chat|reasoner|v3)/, "standard", 128_000, 8192, THINKS],
  [/grok-.*(mini|fast)/, "standard", 131_072, 32_768, TEXT],
  [/grok-[4-9]/, "complex", 256_000, 32_768, [...TEXT, "vision"]],
  [/kimi-k[2-9]/, "complex", 262_144, 32_768, [...THINKS, "vision"]],
  [/glm-[5-9].*flash/, "standard", 200_000, 128_000, THINKS],
  [/glm-[5-9](?![\d-]*v)/, "complex", 200_000, 128_000, THINKS],
  [/glm-4-[5-9](?!v)/, "standard", 128_000, 96_000, THINKS],
  [/minimax-m/, "standard", 204_800, 128_000, THINKS],
  [/mistral-small|ministral/, "operational", 128_000, 32_768, SEES],
  [/mistral-(medium|large)/, "standard", 128_000, 32_768, SEES],
  [/devstral|codestral/, "standard", 128_000, 32_768, TEXT],
  [/command-a/, "standard", 256_000, 8000, TEXT],
];

const EMBEDDER = /embed|minilm|\b(bge|e5|gte)\b/i;

/** The upper size of each tier, in billions of parameters. */
const SIZES: readonly (readonly [number, Tier])[] = [
  [2, "trivial"],
  [10, "operational"],
  [150, "standard"],
];

/** What is known of a hosted model by its name, however a provider prefixes or punctuates it. */
export function familyOf(id: string): Facts | undefined {
  const name = id
    .slice(id.lastIndexOf("/") + 1)
    .slice(0, 100)
    .toLowerCase()
    .replace(/[.:_]/g, "-");
  const row = FAMILIES.find(([pattern]) => pattern.test(name));
  if (!row) return undefined;
  const [, tier, contextWindow, maxOutputTokens, capabilities, quirks] = row;
  return { tier, contextWindow, maxOutputTokens, capabilities, quirks };
}

export function isEmbedder(id: string): boolean {
  return EMBEDDER.test(id);
}

/** The tier of an open model, from a size such as `7.6B`, `8x7b` or `137M` in its name or its details. */
export function tierBySize(text: string): Tier | undefined {
  const [, experts = 1, count, unit] =
    /(?<![a-z\d.])(?:(\d{1,3})x)?e?(\d{1,4}(?:\.\d{1,3})?)([mbt])\b/i.exec(text) ?? [];
  if (!count || !unit) return undefined;
  const billions = Number(experts) * Number(count) * 1000 ** ("mbt".indexOf(unit.toLowerCase()) - 1);
  return SIZES.find(([size]) => billions < size)?.[1] ?? "complex";
}
