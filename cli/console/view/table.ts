import type { Cursor } from "../cursor.ts";
import { type Block, divide, paragraphs } from "./layout.ts";
import { clipStart, fit, joined, type Line, line, muted, styled, type Text } from "./text.ts";

export interface Column<Item> {
  readonly title: string;
  /** The least that it takes. */
  readonly cells: number;
  /** Its part of the room that is left over. */
  readonly share?: number;
  readonly right?: boolean;
  /** Too long a text loses its start, not its end. */
  readonly keepsEnd?: boolean;
  /** The narrowest table that shows it. */
  readonly from?: number;
  cell(item: Item): Text;
}

const selected = styled({ inverse: true, tone: "plain" });

/** Draws the heading and any row in that width. */
function rowsOf<Item>(columns: readonly Column<Item>[], width: number): { head: Line; row(item: Item): Line } {
  const shown = columns.filter(({ from = 0 }) => width >= from);
  const gap = width >= 100 ? "  " : " ";
  const widths = divide(width - gap.length * (shown.length - 1), shown);
  const across = (text: (column: Column<Item>) => Text): Line =>
    joined(
      shown.map((column, index) => {
        const cells = widths[index] ?? 0;
        return fit(column.keepsEnd ? clipStart(text(column), cells) : text(column), cells, column.right);
      }),
      gap,
    );
  return { head: muted(across(({ title }) => title)), row: (item) => across(({ cell }) => cell(item)) };
}

/** As many rows as fit, from the top. */
export function table<Item>(columns: readonly Column<Item>[], items: readonly Item[], empty: Text): Block {
  if (items.length === 0) return paragraphs(muted(empty));
  return ({ width, height }) => {
    const { head, row } = rowsOf(columns, width);
    const room = items.length < height ? items.length : Math.max(1, height - 2);
    return [head, ...items.slice(0, room).map(row), room < items.length && muted(`and ${items.length - room} more`)];
  };
}

/** A table that scrolls with its cursor. The selected row has a mark, so that it shows without any styling. */
export function list<Item>(columns: readonly Column<Item>[], cursor: Cursor<Item>, empty: Text): Block {
  if (!cursor.selected)
    return paragraphs(muted(cursor.filteredOut ? "Nothing matches. Esc clears the filter." : empty));
  return ({ width, height }) => {
    const { head, row } = rowsOf(columns, width - 2);
    const rows = cursor
      .window(height - 1)
      .map((item) => (item === cursor.selected ? selected("> ", fit(row(item), width - 2)) : line("  ", row(item))));
    return [line("  ", head), ...rows];
  };
}
