/** What can be known and done about the terminal without loading blessed. */

import { closeSync } from "node:fs";
import { isatty } from "node:tty";

/** Whether a person is at a terminal that can show the console. */
export function canShowConsole(): boolean {
  return isatty(0) && isatty(1) && process.env.TERM !== "dumb";
}

/** As it exits, Node resets its terminal, and aborts with a core dump if that window has closed. This prevents it. */
export function outliveTerminal(): void {
  const terminals = [0, 1, 2].filter(isatty);
  process.once("exit", () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
