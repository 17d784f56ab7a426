/**
 * The terminal console, a client of the admin API. `feed.ts` holds the data, `shell.ts` and `tabs/` decide what is
 * shown, and `terminal.ts` draws it. Importing this loads blessed.
 */

import { once } from "node:events";
import type { Environment } from "../../src/config/index.ts";
import { type ProxyAddress, type ProxyApi, proxyApi } from "../proxy-api.ts";
import { Shell } from "./shell.ts";
import { type Streams, Terminal } from "./terminal.ts";

/** The least time between two frames that the proxy's news causes. A key is answered at once. */
const FRAME_MS = 100;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface ConsoleOptions extends Partial<Streams> {
  /** What quitting means, for the help. */
  readonly quitting?: string;
  /** For `NO_COLOR` and `TERM`. */
  readonly env?: Environment;
}

/**
 * Shows the console until the user quits, the terminal goes away or a signal ends it. A fault of its own rejects.
 * Either way, the terminal has been restored.
 */
export async function runConsole(proxy: ProxyAddress | ProxyApi, options: ConsoleOptions = {}): Promise<void> {
  const { input = process.stdin, output = process.stdout, env = process.env, quitting = "quit" } = options;
  const api = "fetch" in proxy ? proxy : proxyApi(proxy);
  const ended = new AbortController();
  const quit = (): void => ended.abort(null);
  const guarded = (work: () => void): void => {
    try {
      if (!ended.signal.aborted) work();
    } catch (fault) {
      ended.abort(fault);
    }
  };

  const terminal = new Terminal({ input, output }, env);
  const frames = throttle(() => guarded(() => terminal.draw(shell.frame(terminal.size))));
  const shell = new Shell({ api, quitting, quit, changed: () => frames.after(FRAME_MS) });
  terminal.onResize(() => frames.after(0));
  terminal.onKey((key) => {
    guarded(() => shell.press(key));
    frames.after(0);
  });
  input.once("end", quit).on("error", quit);
  output.on("error", quit);
  for (const name of SIGNALS) process.on(name, quit);
  frames.after(0);

  await once(ended.signal, "abort");
  for (const name of SIGNALS) process.off(name, quit);
  frames.stop();
  terminal.restore();
  await shell.close();
  if (ended.signal.reason) throw ended.signal.reason;
}

/** Gathers many wishes for a frame into one. Each names the gap that it wants after the last frame; the least wins. */
function throttle(draw: () => void): { after(ms: number): void; stop(): void } {
  let timer: NodeJS.Timeout | undefined;
  let dueAt = Number.POSITIVE_INFINITY;
  let drawnAt = 0;
  const run = (): void => {
    dueAt = Number.POSITIVE_INFINITY;
    drawnAt = performance.now();
    draw();
  };
  return {
    after(ms) {
      if (drawnAt + ms >= dueAt) return;
      dueAt = drawnAt + ms;
      clearTimeout(timer);
      timer = setTimeout(run, Math.max(0, dueAt - performance.now()));
    },
    stop: () => clearTimeout(timer),
  };
}
