import { printable } from "../src/wording/index.ts";

export type Cell = string | number | boolean | null | undefined;

/** A spreadsheet runs a cell that starts so, even in quotes. Some locales start a new cell at a semicolon. */
const FORMULA = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

/** A header line, and a line for each record. */
export function csv<Row>(columns: Readonly<Record<string, (row: Row) => Cell>>, rows: readonly Row[]): string {
  const lines = rows.map((row) => Object.values(columns).map((column) => field(column(row))));
  return [Object.keys(columns), ...lines].map((cells) => cells.join(",")).join("\n");
}

function field(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = printable(cell).replace(FORMULA, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
