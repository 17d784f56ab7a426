import { type Model, resolveModels } from "../models.ts";
import type { SimulatorOptions } from "../options.ts";
import type { RecordedRequest } from "../prompt.ts";
import type { Embedder, Responder, Step } from "../steps.ts";
import { type Bill, NO_USAGE } from "./bill.ts";
import { PrefixCache } from "./cache.ts";
import { createSigner, type Signer } from "./signer.ts";

/** All that one simulator knows. */
export interface State {
  readonly options: SimulatorOptions;
  readonly models: ReadonlyMap<string, Model>;
  readonly keys: readonly string[];
  readonly steps: Step[];
  readonly bill: Bill;
  readonly cache: PrefixCache;
  readonly signer: Signer;
  readonly record: (request: RecordedRequest, isCall: boolean) => void;
  respond: Responder | undefined;
  embed: Embedder | undefined;
  reloads: number;
  active: number;
  peak: number;
}

export function createState(options: SimulatorOptions, record: State["record"]): State {
  const { protocol, key = protocol === "ollama" ? [] : `sk-simulated-${protocol}-key` } = options;
  return {
    options,
    models: resolveModels(options),
    keys: [key].flat(),
    steps: [],
    bill: { ...NO_USAGE, micros: 0, calls: 0 },
    cache: new PrefixCache(options.now ?? Date.now),
    signer: createSigner(),
    record,
    respond: options.respond,
    embed: options.embed,
    reloads: 0,
    active: 0,
    peak: 0,
  };
}
