import type { Block } from "./layout.ts";
import { accent, type Line, line, muted, repeat, styled, type Tone } from "./text.ts";

const EIGHTHS = " ▁▂▃▄▅▆▇█";

/** A bar that turns from good to warning to bad as it fills. Its figure belongs beside it. */
export function gauge(fraction: number, width: number): Line {
  const tone: Tone = fraction >= 0.95 ? "bad" : fraction >= 0.8 ? "warn" : "good";
  return bar(fraction, width, tone);
}

export function bar(fraction: number, width: number, tone: Tone = "accent"): Line {
  const filled = fraction > 0 ? Math.min(width, Math.max(1, Math.round(fraction * width))) : 0;
  return line(styled({ tone })(repeat("█", filled)), muted(repeat("░", width - filled)));
}

/** Columns, with the last value at the right edge and the largest at full height. Anything above zero shows. */
export function columns(values: readonly number[], cellsEach = 1): Block {
  return ({ width, height }) => {
    const peak = Math.max(...values);
    const eighths = values.map((value) => (value > 0 ? Math.max(1, Math.round((value / peak) * height * 8)) : 0));
    const gap = cellsEach > 1 ? " " : "";
    const across = (character: string): string => gap + repeat(character, cellsEach - gap.length);
    const pieces = [...EIGHTHS].map((block) => accent(across(block)));
    const ground = muted(across("_"));
    return Array.from({ length: height }, (_, row) => {
      const below = (height - 1 - row) * 8;
      const drawn = eighths.map((size) =>
        size + below === 0 ? ground : pieces[Math.min(8, Math.max(0, size - below))],
      );
      return line(repeat(" ", width - values.length * cellsEach), ...drawn);
    });
  };
}
