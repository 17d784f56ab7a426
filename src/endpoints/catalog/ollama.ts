import { asArray, asNumber, asObject, asString, type Capability, isArray, type JsonObject } from "../../chat/index.ts";
import type { Settings } from "../settings/resolve.ts";
import { tierBySize } from "./families.ts";
import { type Ask, type Listed, MAX_LISTED } from "./types.ts";

const CAPABILITIES = new Map<unknown, Capability>([
  ["completion", "chat"],
  ["tools", "tools"],
  ["vision", "vision"],
  ["thinking", "reasoning"],
  ["insert", "insert"],
  ["embedding", "embedding"],
]);

/** What an 8 GB machine can spare for the KV cache beside a 7B model. */
const CACHE_BYTES = 2 * 1024 ** 3;
const WINDOWS = { least: 8192, usual: 16_384, most: 32_768 };
const SHOWN_AT_ONCE = 8;

/** A local Ollama passes such a model on to its cloud. */
export const CLOUD_TAG = /[:-]cloud$/i;

/** The `num_ctx` to pin: what the user asked for, or else the largest power of two whose KV cache a small machine holds. */
export function pinnedWindow(asked: number | undefined, bytesPerToken?: number): number {
  if (asked || !bytesPerToken) return asked ?? WINDOWS.usual;
  const affordable = 2 ** Math.floor(Math.log2(CACHE_BYTES / bytesPerToken));
  return Math.min(WINDOWS.most, Math.max(WINDOWS.least, affordable));
}

/** Ollama's models, or `undefined` when the answer is no list. Details are read once for each version of a model. */
export async function listOllama(
  ask: Ask,
  settings: Settings,
  known: readonly Listed[],
): Promise<Listed[] | undefined> {
  const { models } = asObject(await ask("/api/tags"));
  if (!isArray(models)) return undefined;
  const running = ask("/api/ps").then(
    (reply) => asArray(asObject(reply).models).map(asObject),
    () => [],
  );
  const tags = models.slice(0, MAX_LISTED).map(asObject).filter(nameOf);
  const wanted = settings.written.models ? Object.keys(settings.written.models) : settings.defaultModels;
  const describe = async (tag: JsonObject): Promise<Listed> => {
    const id = nameOf(tag);
    const before = known.find((model) => model.id === id && model.digest === digestOf(tag));
    if (before) return before;
    const used = wanted?.some((name) => name === id || `${name}:latest` === id) ?? true;
    const shown = used ? await ask("/api/show", { model: id }).then(asObject, () => undefined) : undefined;
    return listedOf(tag, shown, settings);
  };
  const listed: Listed[] = [];
  for (let start = 0; start < tags.length; start += SHOWN_AT_ONCE) {
    listed.push(...(await Promise.all(tags.slice(start, start + SHOWN_AT_ONCE).map(describe))));
  }
  const loaded = new Map((await running).map((model) => [nameOf(model), model]));
  return listed.map((model) => ({ ...model, loaded: loaded.has(model.id), split: isSplit(loaded.get(model.id)) }));
}

function nameOf(entry: JsonObject): string {
  return asString(entry.name) ?? asString(entry.model) ?? "";
}

function digestOf(tag: JsonObject): string {
  return asString(tag.digest) ?? "";
}

function isSplit(running: JsonObject | undefined): boolean {
  const onGpu = asNumber(running?.size_vram) ?? 0;
  return onGpu > 0 && onGpu < (asNumber(running?.size) ?? 0);
}

function listedOf(tag: JsonObject, shown: JsonObject | undefined, settings: Settings): Listed {
  const id = nameOf(tag);
  const details = { ...asObject(shown?.details), ...asObject(tag.details) };
  const info = asObject(shown?.model_info);
  const measure = (name: string): number | undefined =>
    asNumber(Object.entries(info).find(([key]) => key.slice(key.indexOf(".") + 1) === name)?.[1]) || undefined;
  const remote = Boolean(tag.remote_host || shown?.remote_host) || CLOUD_TAG.test(id);
  const trainedWindow = measure("context_length") ?? (asNumber(details.context_length) || undefined);
  const inModelfile = Number(/^num_ctx[ \t]+(\d+)/m.exec(asString(shown?.parameters) ?? "")?.[1]) || undefined;
  const pinned = pinnedWindow(inModelfile ?? settings.contextLength, cacheBytesPerToken(measure));
  const capabilities = shown?.capabilities ?? tag.capabilities;
  return {
    id,
    remote,
    digest: shown && digestOf(tag),
    tier: tierBySize(asString(details.parameter_size) ?? ""),
    trainedWindow,
    contextWindow: remote || !settings.selfHosted ? trainedWindow : Math.min(pinned, trainedWindow ?? pinned),
    capabilities: isArray(capabilities) ? capabilities.flatMap((name) => CAPABILITIES.get(name) ?? []) : undefined,
  };
}

/** A key and a value, of two bytes to a number, for each layer and each KV head. */
function cacheBytesPerToken(measure: (name: string) => number | undefined): number | undefined {
  const heads = measure("attention.head_count") ?? Number.NaN;
  const headSize = measure("attention.key_length") ?? (measure("embedding_length") ?? 0) / heads;
  return 4 * (measure("block_count") ?? 0) * (measure("attention.head_count_kv") ?? heads) * headSize || undefined;
}
