import {
  accent,
  bold,
  clip,
  fit,
  type Line,
  line,
  muted,
  repeat,
  type Size,
  type Text,
  widthOf,
  wrap,
} from "./text.ts";

/** Draws itself in the room that it is given. What it leaves is blank, and what overflows is cut. */
export type Block = (size: Size) => readonly Text[];

/** A block with a fixed number of cells, or a share of those that are left. */
export type Part = { readonly block: Block; readonly cells?: number; readonly share?: number };

/** The rows and columns that a panel's border takes. */
export const BORDER: Size = { width: 4, height: 2 };

export function fixed(cells: number, block: Block): Part {
  return { block, cells };
}

export function share(weight: number, block: Block): Part {
  return { block, share: weight };
}

/** Exactly fills the size. */
export function render(block: Block, { width, height }: Size): Line[] {
  const lines = width > 0 && height > 0 ? block({ width, height }) : [];
  return Array.from({ length: Math.max(0, height) }, (_, index) => fit(lines[index], width));
}

/** Gives each its fixed cells while there are any, and splits the rest by share. */
export function divide(total: number, parts: readonly Omit<Part, "block">[]): number[] {
  let room = Math.max(0, total);
  const sizes = parts.map(({ cells = 0 }) => {
    const taken = Math.min(cells, room);
    room -= taken;
    return taken;
  });
  let shares = parts.reduce((sum, part) => sum + (part.share ?? 0), 0);
  return parts.map((part, index) => {
    const extra = part.share ? Math.round((room * part.share) / shares) : 0;
    room -= extra;
    shares -= part.share ?? 0;
    return (sizes[index] ?? 0) + extra;
  });
}

export function stack(...given: readonly (Part | false)[]): Block {
  const parts = given.filter((part) => part !== false);
  return ({ width, height }) => {
    const heights = divide(height, parts);
    return parts.flatMap(({ block }, index) => render(block, { width, height: heights[index] ?? 0 }));
  };
}

export function beside(...given: readonly (Part | false)[]): Block {
  const parts = given.filter((part) => part !== false);
  return ({ width, height }) => {
    const widths = divide(width, parts);
    const columns = parts.map(({ block }, index) => render(block, { width: widths[index] ?? 0, height }));
    return Array.from({ length: height }, (_, row) => line(...columns.map((column) => column[row])));
  };
}

/** A border with a title, and a note at its right where there is room. */
export function panel(title: Text, content: Block, note?: Text): Block {
  return ({ width, height }) => {
    if (height <= BORDER.height) return [];
    const left = line(" ", clip(bold(accent(title)), width - 6), " ");
    const right = note && widthOf(left) + widthOf(note) + 6 <= width && line(" ", note, " ");
    const rule = repeat("─", width - 4 - widthOf(left) - widthOf(right));
    const inside = render(content, { width: width - BORDER.width, height: height - BORDER.height });
    return [
      line(muted("╭─"), left, muted(rule), right, muted("─╮")),
      ...inside.map((row) => line(muted("│ "), row, muted(" │"))),
      muted(`╰${repeat("─", width - 2)}╯`),
    ];
  };
}

export function paragraphs(...texts: readonly Text[]): Block {
  return ({ width }) => texts.flatMap((text) => (text === false || text === undefined ? [] : wrap(text, width)));
}

/** A label and what it says. One that says nothing is left out. */
export type Fact = readonly [label: Text, ...values: Text[]];

/** Labels down the left, with their values wrapped beside them. */
export function facts(all: readonly Fact[]): Block {
  const shown = all.filter(([, ...values]) => values.some(Boolean));
  return ({ width }) => {
    const indent = Math.min(Math.max(0, ...shown.map(([label]) => widthOf(label))) + 2, Math.floor(width / 2));
    return shown.flatMap(([label, ...values]) =>
      values
        .flatMap((value) => (value ? wrap(value, width - indent) : []))
        .map((row, index) => line(fit(index === 0 && muted(label), indent - 1), " ", row)),
    );
  };
}
