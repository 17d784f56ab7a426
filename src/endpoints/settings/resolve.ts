import type { Protocol, Quirks } from "../../chat/index.ts";
import { type Config, configSchema, type EndpointConfig, type Environment } from "../../config/index.ts";
import type { Endpoint, Timeouts } from "../types.ts";
import { type Address, addressOf, fillUrl, ollamaUrl } from "./address.ts";
import { PRESETS, type Preset } from "./presets.ts";

/** All that defines an endpoint, secrets included. Plain data, so that two can be compared. */
export interface Settings {
  readonly endpoint: Endpoint;
  readonly protocol: Protocol;
  /** Absent for `protocol: command`, whose program is in `endpoint.url`. */
  readonly address?: Address;
  /** A server that the user runs, though perhaps on a rented machine that is not `local`. */
  readonly selfHosted: boolean;
  readonly keys: readonly string[];
  readonly authHeader?: string;
  readonly quirks: Quirks;
  readonly defaultModels?: readonly string[];
  readonly concurrency?: number;
  /** Ollama: the `num_ctx` that the user's environment asks for. */
  readonly contextLength?: number;
  readonly written: Pick<EndpointConfig, "models" | "headers" | "pass_client_key" | "proxy" | "limits">;
}

/** What can change while an endpoint keeps all its state. */
export interface Placement {
  readonly priority: number;
  readonly enabled: boolean;
  readonly discovered: boolean;
  readonly keyVariable?: string;
}

/** An endpoint's entry, with what its preset and the environment add. It may still lack something. */
export interface Draft {
  readonly provider?: string;
  readonly preset?: Preset;
  readonly protocol?: Protocol;
  readonly url?: string;
  readonly keys: readonly string[];
  readonly keyVariable?: string;
}

const LOCAL_SECONDS = { connect: 3, queue: 10, first_content: 300, idle: 300, total: 3600 };
const CLOUD_SECONDS = { connect: 10, queue: 10, first_content: 120, idle: 180, total: 1800 };
/** Ollama queues unseen what it cannot run, so few calls are let through and the rest wait where they can spill. */
const OLLAMA_CONCURRENCY = 4;
const COMMAND_CONCURRENCY = 2;
const COMMAND_MODELS = ["haiku", "sonnet", "opus"];
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

/** The endpoints in force. An entry that `checkEndpoints` finds incomplete is left out. */
export function resolveEndpoints(config: Config, env: Environment): { settings: Settings; placement: Placement }[] {
  return Object.entries(entriesOf(config, env)).flatMap(([name, entry]) => {
    const draft = draftOf(name, entry, config, env);
    const settings = settingsOf(name, entry, draft, env);
    if (!settings) return [];
    const priority = entry.priority ?? (settings.endpoint.local ? 1 : 5);
    const { keyVariable } = draft;
    return { settings, placement: { priority, enabled: entry.enabled, discovered: !config.endpoints, keyVariable } };
  });
}

/** The configured endpoints, or else Ollama and each provider whose key is set. */
export function entriesOf(config: Config, env: Environment): Readonly<Record<string, EndpointConfig>> {
  if (config.endpoints) return config.endpoints;
  const found = [...PRESETS].filter(([name, preset]) => name === "ollama" || keyVariableOf(preset, config, env));
  const endpoints = Object.fromEntries(found.map(([provider]) => [provider, { provider }]));
  return configSchema.parse({ endpoints }).endpoints ?? {};
}

export function draftOf(name: string, entry: EndpointConfig, config: Config, env: Environment): Draft {
  const provider = entry.provider ?? impliedProvider(name, entry);
  const preset = PRESETS.get(provider ?? "");
  const protocol = entry.protocol ?? (preset && (preset.protocol ?? "openai-chat"));
  const presetUrl = provider === "ollama" ? ownOllama(config, env) : preset && fillUrl(preset.url, env);
  const keyVariable = preset && !entry.keys ? keyVariableOf(preset, config, env) : undefined;
  const given = entry.keys ?? (keyVariable ? [env[keyVariable] ?? ""] : []);
  const keys = [...new Set(given.map((key) => key.trim()).filter(Boolean))];
  return { provider, preset, protocol, url: entry.url ?? presetUrl, keys, keyVariable };
}

/** A provider is also known by its host, or by the endpoint's name when nothing else says what it is. */
function impliedProvider(name: string, { protocol, url }: EndpointConfig): string | undefined {
  const origin = url && `${new URL(url).origin}/`;
  const hosted = origin && [...PRESETS].find(([, preset]) => !preset.local && `${preset.url}/`.startsWith(origin));
  if (hosted) return hosted[0];
  if (protocol === "ollama") return "ollama";
  return !protocol && PRESETS.has(name) ? name : undefined;
}

/** A shell that is set up for an agent may hold the proxy's own key under a provider's name. */
function keyVariableOf(preset: Preset, config: Config, env: Environment): string | undefined {
  return preset.keys.find((name) => env[name]?.trim() && env[name]?.trim() !== config.server.api_key);
}

/** `OLLAMA_HOST` may point Ollama's clients at this very proxy, which must not then call itself. */
function ownOllama(config: Config, env: Environment): string | undefined {
  const isProxy = ({ hostname, port }: URL): boolean =>
    Number(port) === config.server.port && (LOOPBACK.test(hostname) || hostname === config.server.host);
  const named = ollamaUrl(env.OLLAMA_HOST);
  return named && [named, ollamaUrl()].find((url) => url && !isProxy(new URL(url)));
}

function settingsOf(name: string, entry: EndpointConfig, draft: Draft, env: Environment): Settings | undefined {
  const { provider, preset, protocol, keys } = draft;
  const address = protocol && protocol !== "command" && draft.url ? addressOf(draft.url, protocol) : undefined;
  if (!protocol || (!address && protocol !== "command")) return undefined;
  const selfHosted = Boolean(preset?.local) && address?.origin !== PRESETS.get("ollama-cloud")?.url;
  const local = entry.local ?? selfHosted;
  const url = address?.shown ?? entry.command ?? "claude";
  const { weight, system_prompt: systemPrompt, models, headers, pass_client_key, proxy, limits } = entry;
  const isOllama = protocol === "ollama" && selfHosted;
  const ollamaConcurrency = isOllama ? Math.max(OLLAMA_CONCURRENCY, countIn(env.OLLAMA_NUM_PARALLEL) ?? 0) : undefined;
  return {
    endpoint: {
      name,
      provider,
      url,
      local,
      weight,
      keyCount: keys.length,
      systemPrompt,
      timeouts: timeoutsOf(entry, local),
    },
    protocol,
    address,
    selfHosted,
    keys,
    authHeader: entry.auth_header?.toLowerCase() ?? preset?.authHeader,
    quirks: { ...protocolQuirks(protocol, entry, !preset, local), ...preset?.quirks },
    defaultModels: address ? preset?.models : COMMAND_MODELS,
    concurrency: entry.concurrency ?? (address ? ollamaConcurrency : COMMAND_CONCURRENCY),
    contextLength: isOllama ? countIn(env.OLLAMA_CONTEXT_LENGTH) : undefined,
    written: { models, headers, pass_client_key, proxy, limits },
  };
}

function protocolQuirks(protocol: Protocol, entry: EndpointConfig, unknown: boolean, local: boolean): Quirks {
  // An unknown remote host that speaks Messages is most often a gateway to Anthropic itself.
  if (protocol === "anthropic") return { cacheMarks: true, anthropicBetas: unknown && !local };
  // A gateway to DeepSeek or Kimi answers 400 without it, and a server that has no use for the field ignores it.
  if (protocol === "openai-chat" && unknown) return { replayOwnReasoning: true };
  if (protocol !== "ollama") return {};
  // Ollama takes seconds only as a number: the string "-1" gets 400.
  const keepAlive = entry.keep_alive ?? "30m";
  return { keepAlive: /^-?\d+$/.test(String(keepAlive)) ? Number(keepAlive) : keepAlive };
}

function timeoutsOf({ timeouts }: EndpointConfig, local: boolean): Timeouts {
  const defaults = local ? LOCAL_SECONDS : CLOUD_SECONDS;
  const ms = (name: keyof typeof defaults): number => Math.ceil((timeouts[name] ?? defaults[name]) * 1000);
  const firstContentMs = ms("first_content");
  const totalMs = timeouts.total ? ms("total") : Math.max(ms("total"), 2 * firstContentMs);
  return { connectMs: ms("connect"), queueMs: ms("queue"), firstContentMs, idleMs: ms("idle"), totalMs };
}

function countIn(variable: string | undefined): number | undefined {
  const count = Number(variable);
  return Number.isInteger(count) && count > 0 ? count : undefined;
}
