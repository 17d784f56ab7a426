import { PassThrough, Writable } from "node:stream";
import xterm from "@xterm/headless";
import { expect, onTestFinished, vi } from "vitest";
import { runConsole } from "../../cli/console/index.ts";

export const KEY = {
  up: "\x1b[A",
  down: "\x1b[B",
  end: "\x1b[F",
  enter: "\r",
  escape: "\x1b",
  tab: "\t",
  shiftTab: "\x1b[Z",
  backspace: "\x7f",
  ctrlC: "\x03",
  ctrlS: "\x13",
};

export const PATIENTLY = { timeout: 15_000, interval: 20 };

/** The console in a headless xterm. It ends with the test. */
export function openConsole(
  { url, key }: { url: string; key: string },
  { columns = 80, rows = 24, env = { TERM: "xterm-256color" } as Record<string, string> } = {},
) {
  const terminal = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
  const written: string[] = [];
  const input = new PassThrough();
  const write = (bytes: Buffer, _: string, done: () => void) => {
    written.push(bytes.toString());
    terminal.write(bytes);
    done();
  };
  const output = Object.assign(new Writable({ write }), { columns, rows, isTTY: true });
  const ended = runConsole({ url, key }, { input, output, env });
  onTestFinished(async () => {
    input.end();
    await ended.catch(() => undefined);
  });

  const lines = () =>
    Array.from({ length: terminal.rows }, (_, y) => terminal.buffer.active.getLine(y)?.translateToString(true) ?? "");
  const text = () => lines().join("\n");
  return {
    terminal,
    output,
    written,
    ended,
    lines,
    text,
    press(...keys: string[]) {
      for (const each of keys) input.write(each);
    },
    /** Waits until the screen shows all of these, and gives its text. */
    see: (...wanted: (string | RegExp)[]) =>
      vi.waitFor(() => {
        for (const each of wanted) expect(text()).toMatch(each);
        return text();
      }, PATIENTLY),
    lose: (unwanted: string | RegExp) => vi.waitFor(() => expect(text()).not.toMatch(unwanted), PATIENTLY),
    /** The cell where a text begins. */
    cellAt(wanted: string) {
      const y = lines().findIndex((line) => line.includes(wanted));
      return terminal.buffer.active.getLine(y)?.getCell(lines()[y].indexOf(wanted));
    },
    /** The character in the last column of each row between the tab bar and the status line. */
    rightEdge: () =>
      Array.from({ length: terminal.rows - 3 }, (_, y) =>
        terminal.buffer.active
          .getLine(y + 1)
          ?.getCell(terminal.cols - 1)
          ?.getChars(),
      ).join(""),
    resize(newColumns: number, newRows: number) {
      terminal.resize(newColumns, newRows);
      Object.assign(output, { columns: newColumns, rows: newRows }).emit("resize");
    },
  };
}
