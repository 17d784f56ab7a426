import { Refusal } from "../engine/service.ts";
import { newId } from "../engine/signer.ts";
import type { State } from "../engine/state.ts";
import type { Model } from "../models.ts";
import type { LoadBody } from "./request.ts";

/** The context that a machine with little VRAM gives when none is asked for. */
const DEFAULT_NUM_CTX = 4096;
const LOAD_OPTIONS = ["num_batch", "num_gpu", "num_thread", "use_mmap"];

/** A model in memory. */
export interface Runner {
  readonly model: Model;
  readonly window: number;
  /** The options that it was loaded with. Any change loads it again. */
  readonly options: string;
  /** Names its KV cache, which goes when it does. */
  readonly scope: string;
}

export type Runners = Map<string, Runner>;

export function findModel({ models }: State, name: string): Model {
  const model = models.get(name) ?? models.get(`${name}:latest`) ?? models.get(name.replace(/:latest$/, ""));
  if (!model) throw new Refusal(404, `model '${name}' not found`);
  return model;
}

export function unloads({ keep_alive }: LoadBody): boolean {
  return /^0(ms|s|m|h)?$/.test(String(keep_alive));
}

/** The runner that serves this request, loaded anew if need be. */
export function load(state: State, runners: Runners, model: Model, body: LoadBody): Runner {
  const window = Math.min(body.options?.num_ctx || DEFAULT_NUM_CTX, model.context_window);
  const options = JSON.stringify([window, body.shift ?? true, ...LOAD_OPTIONS.map((name) => body.options?.[name])]);
  const running = runners.get(model.id);
  const runner = running?.options === options ? running : { model, window, options, scope: newId("") };
  if (running && running !== runner) state.reloads += 1;
  if (unloads(body)) runners.delete(model.id);
  else runners.set(model.id, runner);
  return runner;
}
