import { pino } from "pino";
import type { Log } from "../../chat/index.ts";
import type { Config } from "../../config/index.ts";

const RECENT_LINES = 500;

/** The proxy's log: JSON lines, of which the last few are kept for the console. */
export class LogBook {
  readonly log: Log & { level: string };
  readonly #recent: string[] = [];
  readonly #listeners = new Set<(line: string) => void>();

  constructor(level: Config["log"]["level"]) {
    const options = {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label: string) => ({ level: label }) },
    };
    this.log = pino(options, { write: (line) => this.#add(line.trimEnd()) });
  }

  recent(): readonly string[] {
    return this.#recent;
  }

  /** Calls the listener with each new line, until the returned function is called. */
  onLine(listener: (line: string) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  #add(line: string): void {
    if (this.#recent.push(line) > RECENT_LINES) this.#recent.shift();
    for (const listener of this.#listeners) listener(line);
  }
}
