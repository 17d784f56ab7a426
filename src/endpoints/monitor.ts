import { type Log, type ProxyError, toProxyError } from "../chat/index.ts";

/** While an endpoint is down, the pause between checks doubles from `first` up to `down`. */
const LOCAL_PAUSES_MS = { first: 1000, down: 5000, up: 15_000 };
const CLOUD_PAUSES_MS = { first: 1000, down: 30_000, up: 600_000 };

export interface MonitorOptions {
  readonly name: string;
  readonly local: boolean;
  readonly log: Log;
  /** Asks the endpoint something that costs no tokens. */
  readonly probe: () => Promise<void>;
  /** Whether the endpoint still has nothing to offer, so that it is worth asking again soon. */
  readonly wanting: () => boolean;
}

/**
 * Checks an endpoint in the background. Only a failure to connect marks it down: many services that serve well have no
 * model list, or refuse it to a restricted key.
 */
export class Monitor {
  /** Absent until the endpoint has answered or failed. */
  reachable?: boolean;
  /** Why the last check failed, or the call that could not connect. */
  failure?: { readonly error: ProxyError; readonly at: number };
  readonly #options: MonitorOptions;
  #running?: Promise<void>;
  #timer?: NodeJS.Timeout;
  #retries = 0;
  #active = false;

  constructor(options: MonitorOptions) {
    this.#options = options;
  }

  /** Checks now, and from then on until `stop`. Callers share a check that is under way. */
  check(): Promise<void> {
    this.#active = true;
    this.#running ??= this.#run();
    return this.#running;
  }

  stop(): void {
    this.#active = false;
    clearTimeout(this.#timer);
  }

  /** Learns from a real call. */
  note(error: ProxyError | undefined): void {
    const before = this.reachable;
    if (error?.kind === "unreachable") this.#observe(error);
    else if (!error && !before) this.#observe(undefined);
    if (this.reachable !== before && !this.#running) this.#schedule();
  }

  async #run(): Promise<void> {
    const error = await this.#options.probe().then(() => undefined, toProxyError);
    this.#running = undefined;
    if (!this.#active) return;
    this.#observe(error);
    this.#schedule();
  }

  #observe(error: ProxyError | undefined): void {
    const { name: endpoint, log } = this.#options;
    this.failure = error && { error, at: Date.now() };
    // A check that timed out shows neither that the endpoint is there nor that it is gone.
    if (error?.kind === "timeout") return;
    const reachable = error?.kind !== "unreachable";
    if (this.reachable === true && !reachable) log.warn({ endpoint, cause: error?.message }, "An endpoint went down");
    if (this.reachable === false && reachable) log.info({ endpoint }, "An endpoint came up");
    if (reachable !== this.reachable) this.#retries = 0;
    this.reachable = reachable;
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    if (!this.#active) return;
    const pauses = this.#options.local ? LOCAL_PAUSES_MS : CLOUD_PAUSES_MS;
    const settled = this.reachable && !this.#options.wanting();
    const pauseMs = settled ? pauses.up : Math.min(pauses.down, pauses.first * 2 ** this.#retries++);
    this.#timer = setTimeout(() => this.check(), pauseMs).unref();
  }
}
