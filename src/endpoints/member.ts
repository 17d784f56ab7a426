import { isDeepStrictEqual } from "node:util";
import { type Log, ProxyError } from "../chat/index.ts";
import type { Environment } from "../config/index.ts";
import type { Store } from "../store/index.ts";
import { fingerprint, type Key } from "./admission/key.ts";
import { KeyPool } from "./admission/key-pool.ts";
import { Queue } from "./admission/queue.ts";
import { TrackRecord } from "./admission/record.ts";
import { recentArrivals } from "./catalog/arrivals.ts";
import { asker } from "./catalog/ask.ts";
import { Catalog } from "./catalog/catalog.ts";
import { listOllama } from "./catalog/ollama.ts";
import { listPath, listProvider } from "./catalog/provider-list.ts";
import { openLease } from "./lease.ts";
import { Monitor } from "./monitor.ts";
import type { Placement, Settings } from "./settings/resolve.ts";
import { CommandTransport } from "./transport/command.ts";
import { HttpTransport } from "./transport/http.ts";
import type { Transport } from "./transport/types.ts";
import type { Lease, LeaseRequest, Model, Obstacle, Standing } from "./types.ts";

export interface Surroundings {
  readonly env: Environment;
  readonly store: Store;
  readonly log: Log;
  readonly onModelsChanged: () => void;
}

/** One endpoint of the fleet at work. It lasts for as long as its settings stay the same. */
export class Member {
  readonly settings: Settings;
  readonly catalog: Catalog;
  readonly queue: Queue;
  readonly keys: KeyPool;
  readonly record: TrackRecord;
  readonly monitor: Monitor;
  /** The keys, by id, with which the model list was refused. */
  readonly doubtedKeys = new Set<string>();
  placement: Placement;
  /** What the user has changed while running. */
  overrides: { priority?: number; enabled?: boolean };
  loaded = new Set<string>();
  arrivals: readonly string[] = [];
  readonly #surroundings: Surroundings;
  readonly #transport: Transport;
  readonly #issuer: string;
  #restored?: Promise<void>;
  #retired = false;

  /** `previous` had this name until the configuration changed. Its running calls go on counting against the queue. */
  constructor(settings: Settings, placement: Placement, surroundings: Surroundings, previous?: Member) {
    const { endpoint, address, protocol } = settings;
    const { name, local } = endpoint;
    const { env, store, log } = surroundings;
    const sameServer =
      previous?.settings.protocol === protocol && isDeepStrictEqual(previous.settings.address, address);
    this.settings = settings;
    this.placement = previous?.placement ?? placement;
    this.overrides = previous?.overrides ?? {};
    this.#surroundings = surroundings;
    this.#transport = address ? new HttpTransport(settings, address) : new CommandTransport(endpoint.url, env);
    this.#issuer = fingerprint(`${protocol} ${endpoint.url}`);
    const listed = sameServer ? previous.catalog.listed?.map((entry) => ({ ...entry, digest: undefined })) : undefined;
    this.catalog = new Catalog(settings, listed);
    this.queue = sameServer ? previous.queue : new Queue();
    this.queue.resize(settings.concurrency);
    this.keys = new KeyPool(settings, store, log);
    this.record = new TrackRecord(name, log);
    const wanting = (): boolean => this.catalog.models.length === 0 && (local || !this.catalog.listed);
    this.monitor = new Monitor({ name, local: local || !address, log, probe: () => this.#probe(), wanting });
  }

  get priority(): number {
    return this.overrides.priority ?? this.placement.priority;
  }

  get enabled(): boolean {
    return this.overrides.enabled ?? this.placement.enabled;
  }

  /** A value that the configuration changes replaces what was set while running. */
  place(placement: Placement): void {
    if (placement.priority !== this.placement.priority) this.overrides.priority = undefined;
    if (placement.enabled !== this.placement.enabled) this.overrides.enabled = undefined;
    this.placement = placement;
  }

  /** Reads the keys' saved state, once. */
  restore(): Promise<void> {
    this.#restored ??= this.keys.restore();
    return this.#restored;
  }

  /** Looks at the endpoint now and from then on, unless it is disabled. Never rejects. */
  async check(): Promise<void> {
    if (this.enabled && !this.#retired) await this.monitor.check();
    else this.monitor.stop();
  }

  /** Tries every key on the model list. */
  async checkKeys(): Promise<void> {
    if (!this.enabled || !this.monitor.reachable || this.keys.keys.length < 2) return;
    const path = listPath(this.settings);
    await Promise.allSettled(this.keys.keys.map((key) => this.#withKey(key, (ask) => ask(path))));
  }

  standing({ id }: Model): Standing {
    const speed = this.record.speedOf(id);
    return {
      priority: this.priority,
      obstacle: this.#obstacle(id),
      loaded: this.loaded.has(id),
      busy: this.queue.busy,
      firstContentMs: speed?.firstContentMs,
      tokensPerSecond: speed?.tokensPerSecond,
    };
  }

  async lease({ id }: Model, request: LeaseRequest): Promise<Lease> {
    const { settings, queue, keys } = this;
    const { name, timeouts } = settings.endpoint;
    if (!this.enabled) throw new ProxyError("unavailable", `The endpoint ${name} is disabled.`);
    await queue.enter(request.signal, request.canSpill ? timeouts.queueMs : timeouts.totalMs);
    const grant = await keys.take(id, request).catch((error) => {
      queue.leave();
      throw error;
    });
    const endCall = this.record.begin(id);
    // Anthropic's and Gemini's signatures hold under any key, but OpenAI's encrypted reasoning under one account only.
    const issuer = settings.protocol.startsWith("openai") ? `${this.#issuer}-${grant.key.id}` : this.#issuer;
    return openLease(settings, this.#transport, grant.key, issuer, (outcome) => {
      endCall(outcome);
      keys.settle(grant, id, outcome);
      if (outcome) this.monitor.note(outcome.error);
      if (outcome && !outcome.error) this.#served(id, grant.key);
      queue.leave();
      if (this.#retired) this.#transport.drain();
    });
  }

  /** Leaves the fleet. Calls that are running, or already planned, still finish. */
  retire(): void {
    this.#retired = true;
    this.monitor.stop();
    this.#transport.drain();
  }

  async close(): Promise<void> {
    this.#retired = true;
    this.monitor.stop();
    await this.#transport.destroy();
  }

  #obstacle(model: string): Obstacle | undefined {
    if (!this.enabled) return { kind: "disabled", reason: "its endpoint is disabled" };
    const { reachable, failure } = this.monitor;
    if (reachable === false) return { kind: "down", reason: failure?.error.message ?? "unreachable" };
    const now = Date.now();
    return this.keys.obstacle(model, now) ?? this.record.obstacle(model, now);
  }

  #served(model: string, key: Key): void {
    this.doubtedKeys.delete(key.id);
    if (this.settings.protocol === "ollama") this.loaded.add(model);
  }

  async #probe(): Promise<void> {
    const { settings, catalog } = this;
    const { store, onModelsChanged } = this.#surroundings;
    if (this.#transport instanceof CommandTransport) return this.#transport.locate();
    if (store.shared) void this.keys.restore();
    const now = Date.now();
    const trusted = (key: Key): boolean => !this.doubtedKeys.has(key.id) && key.status(now).state !== "invalid";
    const listed = await this.#withKey(this.keys.keys.find(trusted) ?? this.keys.keys[0], (ask) =>
      settings.protocol === "ollama" ? listOllama(ask, settings, catalog.listed ?? []) : listProvider(ask, settings),
    );
    if (!listed) throw new ProxyError("upstream", `${settings.endpoint.url} gave no list of models`);
    if (catalog.update(listed)) onModelsChanged();
    const ids = catalog.models.map(({ id }) => id);
    this.record.keepOnly(ids);
    this.loaded = new Set(ids.filter((id) => catalog.entry(id)?.loaded));
    this.arrivals = await recentArrivals(store, settings.endpoint.url, listed).catch(() => this.arrivals);
  }

  async #withKey<Result>(
    key: Key | undefined,
    use: (ask: ReturnType<typeof asker>) => Promise<Result>,
  ): Promise<Result> {
    try {
      const result = await use(asker(this.#transport, this.settings, key?.secret));
      if (key) this.doubtedKeys.delete(key.id);
      return result;
    } catch (error) {
      if (key && error instanceof ProxyError && error.kind === "bad_key") this.doubtedKeys.add(key.id);
      throw error;
    }
  }
}
