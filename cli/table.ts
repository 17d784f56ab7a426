import { printable } from "../src/wording/index.ts";

const FIGURE = /^([-+]?\$?[\d,.]+(ms|[%kMGsmhd])?|-|)$/;

/** Aligned columns. One that holds only figures is set to the right. */
export function table(head: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const body = rows.map((row) => row.map((cell) => printable(cell.toLocaleString("en-US"))));
  const columns = head.map((title, index) => {
    const cells = body.map((row) => row[index] ?? "");
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), title.length);
    const right = cells.every((cell) => FIGURE.test(cell));
    return (cell = ""): string => (right ? cell.padStart(width) : cell.padEnd(width));
  });
  const line = (row: readonly string[]): string => columns.map((pad, index) => pad(row[index])).join("  ");
  return [head, ...body].map((row) => line(row).trimEnd()).join("\n");
}
