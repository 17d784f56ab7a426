import type { Capability, Protocol } from "../../chat/index.ts";
import type { Settings } from "../settings/resolve.ts";
import type { Model } from "../types.ts";
import { familyOf, isEmbedder, tierBySize } from "./families.ts";
import { CLOUD_TAG, pinnedWindow } from "./ollama.ts";
import type { Facts, Listed } from "./types.ts";

/** A server that has less says so, and the request then moves on to a larger model. */
const ASSUMED_WINDOW = 128_000;
const ASSUMED_OUTPUT = 16_384;
/** The protocols that have their own words for reasoning, documents and web search. */
const RICH: ReadonlySet<Protocol> = new Set(["anthropic", "openai-responses", "gemini"]);

/** A model, from the configuration first, then the endpoint's list, then its family, and last from defaults. */
export function describeModel(id: string, settings: Settings, listed: Listed | undefined): Model {
  const { endpoint, protocol } = settings;
  const written = settings.written.models?.[id];
  // Ollama also speaks the other protocols, and is then known only by its `name:tag` ids.
  const mayBeOllama = protocol === "ollama" || id.includes(":");
  const passedOn = listed?.remote || (mayBeOllama && CLOUD_TAG.test(id));
  const local = endpoint.local && !passedOn;
  const selfHosted = local || (settings.selfHosted && !passedOn);
  // A self-hosted model may be a small distillation, or run with a small window, under a great name.
  const family = selfHosted ? undefined : familyOf(id);
  const usualWindow = protocol === "ollama" && selfHosted ? pinnedWindow(settings.contextLength) : ASSUMED_WINDOW;
  const contextWindow = written?.context_window ?? listed?.contextWindow ?? family?.contextWindow ?? usualWindow;
  const output = written?.max_output_tokens ?? listed?.maxOutputTokens ?? family?.maxOutputTokens;
  const capabilities = new Set(
    protocol === "command"
      ? (["chat"] as const)
      : withChat(written?.capabilities ?? listed?.capabilities ?? assumedCapabilities(id, protocol, local, family)),
  );
  return {
    id,
    ref: `${endpoint.name}/${id}`,
    endpoint,
    protocol,
    local,
    tier: written?.tier ?? listed?.tier ?? family?.tier ?? tierBySize(id) ?? (local ? "operational" : "standard"),
    contextWindow,
    maxOutputTokens: Math.min(contextWindow, output ?? (local ? contextWindow : ASSUMED_OUTPUT)),
    capabilities,
    quirks: {
      ...family?.quirks,
      ...settings.quirks,
      // Of the services that speak OpenAI's protocols, only OpenRouter is known to take Claude's cache marks.
      ...(protocol !== "anthropic" && endpoint.provider !== "openrouter" && { cacheMarks: false }),
      ...((selfHosted || protocol === "ollama") && { textToolCalls: true }),
      ...(capabilities.has("insert") && { completions: true }),
    },
    price: written?.price ?? listed?.price,
    unmetered: protocol === "command" || undefined,
  };
}

function assumedCapabilities(id: string, protocol: Protocol, local: boolean, family?: Facts): readonly Capability[] {
  if (isEmbedder(id)) return ["embedding"];
  const usual: Capability[] = ["chat", "tools", "vision"];
  // Ollama answers 400 when a model that cannot think is asked to.
  if (protocol === "ollama") return usual;
  if (RICH.has(protocol)) return family?.capabilities ?? [...usual, "documents", "reasoning"];
  return family?.capabilities?.filter((can) => can !== "web_search") ?? (local ? usual : [...usual, "documents"]);
}

/** Whatever calls tools, sees or reasons can chat, whether or not the list says so. */
function withChat(capabilities: readonly Capability[]): readonly Capability[] {
  const chats = capabilities.some((can) => can !== "embedding" && can !== "insert");
  return chats ? ["chat", ...capabilities] : capabilities;
}
