import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { type Log, ProxyError } from "../chat/index.ts";
import { type Config, type Environment, suggest } from "../config/index.ts";
import type { Store } from "../store/index.ts";
import { Member } from "./member.ts";
import { reportOn } from "./report.ts";
import { resolveEndpoints } from "./settings/resolve.ts";
import type { EndpointStatus } from "./status.ts";
import type { Endpoint, Lease, LeaseRequest, Model, Standing } from "./types.ts";

const START_WAIT_MS = 300;
const REFRESH_WAIT_MS = 2000;
const REFRESH_GAP_MS = 250;

export interface FleetOptions {
  readonly config: Config;
  readonly env: Environment;
  readonly store: Store;
  readonly log: Log;
}

/** All the endpoints: which models there are, how they are doing, and the way to call one. */
export class Fleet {
  readonly #store: Store;
  readonly #log: Log;
  /** A request keeps the endpoint that it was planned on, even if that name has since come to mean another. */
  readonly #byEndpoint = new WeakMap<Endpoint, Member>();
  #members = new Map<string, Member>();
  #models?: readonly Model[];
  #refreshing?: Promise<void>;
  #refreshedAt = 0;

  /** Configured models can be used at once. Nothing is contacted before `start`. */
  constructor({ config, env, store, log }: FleetOptions) {
    this.#store = store;
    this.#log = log;
    this.#configure(config, env);
  }

  /** Begins the background checks. It waits only briefly for the first, so a dead host does not delay start-up. */
  async start(): Promise<void> {
    const waits = [...this.#members.values()].flatMap((member) => {
      const checked = member.check();
      // What a cloud endpoint's list adds to models that are already known can come later.
      const needed = member.settings.endpoint.local || member.catalog.models.length === 0;
      return needed ? [member.restore(), checked] : [member.restore()];
    });
    await waitAtMost(START_WAIT_MS, waits);
  }

  /** Those of disabled endpoints too. The same array until something changes. */
  models(): readonly Model[] {
    this.#models ??= [...this.#members.values()].flatMap((member) => member.catalog.models);
    return this.#models;
  }

  isLocal(name: string): boolean {
    return this.#members.get(name)?.settings.endpoint.local ?? false;
  }

  /** Looks again for models that may have appeared. Callers share one look, and looks are spaced out. */
  refresh(): Promise<void> {
    this.#refreshing ??= this.#lookAgain().finally(() => {
      this.#refreshing = undefined;
      this.#refreshedAt = performance.now();
    });
    return this.#refreshing;
  }

  /** Checks every enabled endpoint and key, and waits for all the answers. It costs no tokens. */
  async examine(): Promise<void> {
    const examining = [...this.#members.values()].map(async (member) => {
      await Promise.all([member.restore(), member.check()]);
      await member.checkKeys();
    });
    await Promise.all(examining);
  }

  standing(model: Model): Standing {
    return this.#memberOf(model).standing(model);
  }

  /** Waits for a place and takes a key. Rejects with `rate_limited` when there is none, or with the signal's reason. */
  lease(model: Model, request: LeaseRequest): Promise<Lease> {
    return this.#memberOf(model).lease(model, request);
  }

  /** Takes effect at once, and resolves as `start` does. Unchanged endpoints keep their state, and running calls go on. */
  reconfigure(config: Config, env: Environment): Promise<void> {
    this.#configure(config, env);
    return this.start();
  }

  /** Until the configuration changes it. `undefined` goes back to the configured one. */
  setPriority(name: string, priority: number | undefined): void {
    if (priority !== undefined && !(Number.isInteger(priority) && priority >= 1)) {
      throw new ProxyError("invalid_request", "A priority must be a whole number from 1.", { param: "priority" });
    }
    this.#named(name).overrides.priority = priority;
  }

  setEnabled(name: string, enabled: boolean): void {
    const member = this.#named(name);
    member.overrides.enabled = enabled;
    void member.check();
  }

  /** Closes the breakers, and puts the keys that were cooling or set aside back in use. */
  resetBreaker(name: string): void {
    const member = this.#named(name);
    member.record.reset();
    member.keys.reset();
    void member.check();
  }

  /** In order of priority. */
  status(): EndpointStatus[] {
    return [...this.#members.values()].map(reportOn).sort((a, b) => a.priority - b.priority);
  }

  /** Stops the checks and ends the calls that are still running. */
  async close(): Promise<void> {
    await Promise.all([...this.#members.values()].map((member) => member.close()));
  }

  #configure(config: Config, env: Environment): void {
    const onModelsChanged = (): void => {
      this.#models = undefined;
    };
    const surroundings = { env, store: this.#store, log: this.#log, onModelsChanged };
    const members = new Map<string, Member>();
    for (const { settings, placement } of resolveEndpoints(config, env)) {
      const previous = this.#members.get(settings.endpoint.name);
      const same = previous && isDeepStrictEqual(previous.settings, settings);
      const member = same ? previous : new Member(settings, placement, surroundings, previous);
      member.place(placement);
      members.set(settings.endpoint.name, member);
      this.#byEndpoint.set(member.settings.endpoint, member);
    }
    for (const [name, member] of this.#members) if (members.get(name) !== member) member.retire();
    this.#members = members;
    onModelsChanged();
  }

  async #lookAgain(): Promise<void> {
    const mayChange = ({ settings, catalog, monitor }: Member): boolean =>
      settings.endpoint.local ? !settings.written.models || !monitor.reachable : catalog.models.length === 0;
    const members = [...this.#members.values()].filter((member) => member.enabled && mayChange(member));
    if (members.length === 0) return;
    const earlyMs = this.#refreshedAt + REFRESH_GAP_MS - performance.now();
    if (earlyMs > 0) await sleep(earlyMs);
    await waitAtMost(
      REFRESH_WAIT_MS,
      members.map((member) => member.check()),
    );
  }

  #memberOf(model: Model): Member {
    return this.#byEndpoint.get(model.endpoint) ?? this.#named(model.endpoint.name);
  }

  #named(name: string): Member {
    const member = this.#members.get(name);
    if (member) return member;
    const names = [...this.#members.keys()];
    throw new ProxyError("not_found", `There is no endpoint "${name.slice(0, 100)}". ${suggest(name, names)}`);
  }
}

/** Waits for the work, but no longer than `ms`. The work goes on. */
async function waitAtMost(ms: number, work: readonly Promise<void>[]): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, ms);
  });
  await Promise.race([Promise.all(work), late]);
  clearTimeout(timer);
}
