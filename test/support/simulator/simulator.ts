import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { anthropic } from "./anthropic/index.ts";
import type { Bill } from "./engine/bill.ts";
import { serve } from "./engine/serve.ts";
import type { Service } from "./engine/service.ts";
import { createState, type State } from "./engine/state.ts";
import { gemini } from "./gemini/index.ts";
import { ollama } from "./ollama/index.ts";
import { openai } from "./openai/index.ts";
import type { EndpointSettings, Protocol, SimulatorOptions } from "./options.ts";
import type { RecordedRequest } from "./prompt.ts";
import type { Embedder, Responder, Step } from "./steps.ts";

const SERVICES: Readonly<Record<Protocol, (state: State) => Service>> = {
  ollama,
  "openai-chat": openai,
  anthropic,
  "openai-responses": openai,
  gemini,
};

/** One model service on a loopback port. */
export class Simulator {
  /** Calls that carry a prompt, refused ones included, in order of arrival. */
  readonly requests: RecordedRequest[] = [];
  /** All other requests: model lists, health checks and the like. */
  readonly lookups: RecordedRequest[] = [];
  port: number;
  readonly #state: State;
  #service: Service;
  readonly #server = createServer({ keepAliveTimeout: 120_000, requestTimeout: 0 });
  #last: RecordedRequest | undefined;

  constructor(options: SimulatorOptions) {
    this.port = options.port ?? 0;
    this.#state = createState(options, (request, isCall) => {
      if (isCall) this.#last = request;
      if (options.record !== false) (isCall ? this.requests : this.lookups).push(request);
    });
    this.#service = SERVICES[options.protocol](this.#state);
    this.#server.on("request", (request, response) => serve(this.#state, this.#service, request, response));
  }

  /** The origin, without `/v1`. */
  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  get protocol(): Protocol {
    return this.#state.options.protocol;
  }

  /** The first model's id. */
  get model(): string {
    return [...this.#state.models.keys()][0] ?? "";
  }

  /** The first key that it accepts. */
  get key(): string {
    return this.#state.keys[0] ?? "";
  }

  /** The newest of `requests`. */
  get last(): RecordedRequest {
    if (!this.#last) throw new Error(`The ${this.protocol} simulator has had no call yet.`);
    return this.#last;
  }

  /** The totals so far. */
  get bill(): Bill {
    return { ...this.#state.bill };
  }

  /** How often Ollama loaded a model again because its load options changed. */
  get reloads(): number {
    return this.#state.reloads;
  }

  /** Calls that are open now. */
  get active(): number {
    return this.#state.active;
  }

  /** The most calls that were ever open at once. */
  get peak(): number {
    return this.#state.peak;
  }

  get respond(): Responder | undefined {
    return this.#state.respond;
  }

  set respond(respond: Responder | undefined) {
    this.#state.respond = respond;
  }

  set embed(embed: Embedder | undefined) {
    this.#state.embed = embed;
  }

  /** Queues the outcomes of the next calls. Refused requests and embeddings use none. */
  script(...steps: Step[]): void {
    this.#state.steps.push(...steps);
  }

  /** A deltaproxy endpoint that points here. */
  endpoint<const Overrides extends object = object>(
    overrides?: Overrides,
  ): Omit<EndpointSettings, keyof Overrides> & Overrides;
  endpoint(overrides?: object): object {
    const { options, keys, models } = this.#state;
    return {
      protocol: options.protocol,
      url: this.url + this.#service.basePath,
      local: options.protocol === "ollama",
      models: Object.fromEntries([...models.values()].map(({ id, ...settings }) => [id, structuredClone(settings)])),
      ...(options.vendor && { provider: options.vendor }),
      ...(keys.length > 0 && { keys: [...keys] }),
      ...overrides,
    };
  }

  /** Goes down: open connections drop and new ones are refused. */
  async stop(): Promise<void> {
    if (!this.#server.listening) return;
    const closed = once(this.#server.close(), "close");
    this.#server.closeAllConnections();
    await closed;
  }

  /** Comes up on the same port, with its records, bill and signatures, but with a cold cache and no model loaded. */
  async restart(): Promise<void> {
    await this.stop();
    this.#state.cache.clear();
    this.#service = SERVICES[this.protocol](this.#state);
    await once(this.#server.listen({ host: "127.0.0.1", port: this.port, backlog: 4096 }), "listening");
    this.port = (this.#server.address() as AddressInfo).port;
  }

  close(): Promise<void> {
    return this.stop();
  }
}

/** Starts a simulated service on 127.0.0.1. */
export async function startSimulator(options: SimulatorOptions): Promise<Simulator> {
  const simulator = new Simulator(options);
  await simulator.restart();
  return simulator;
}
