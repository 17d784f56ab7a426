import { createHash } from "node:crypto";
import { can, type Model } from "../models.ts";
import type { Runner } from "./runners.ts";

/** How Ollama describes its models. */

const MODIFIED = "2026-01-01T00:00:00Z";
const FAMILY = "llama";
const BYTES_PER_BILLION = 6e8;
const OWN_WORDS: Readonly<Record<string, string>> = {
  tools: "tools",
  vision: "vision",
  reasoning: "thinking",
  insert: "insert",
};

/** An entry of `/api/tags`. */
export function tag(model: Model): object {
  const name = model.id.includes(":") ? model.id : `${model.id}:latest`;
  return {
    name,
    model: name,
    modified_at: MODIFIED,
    size: size(model),
    digest: createHash("sha256").update(name).digest("hex"),
    details: details(model),
    capabilities: capabilities(model),
    ...(/[:-]cloud$/.test(name) && { remote_host: "https://ollama.com:443", remote_model: name.slice(0, -6) }),
  };
}

/** The answer of `/api/show`. */
export function shown(model: Model): object {
  const model_info = {
    "general.architecture": FAMILY,
    "general.parameter_count": billions(model) * 1e9,
    [`${FAMILY}.context_length`]: model.context_window,
  };
  return { modified_at: MODIFIED, details: details(model), model_info, capabilities: capabilities(model) };
}

/** An entry of `/api/ps`. */
export function running({ model, window }: Runner): object {
  const expires_at = new Date(Date.now() + 300_000).toISOString();
  return { ...tag(model), size_vram: size(model), expires_at, context_length: window };
}

function capabilities(model: Model): string[] {
  if (can(model, "embedding")) return ["embedding"];
  return ["completion", ...model.capabilities.flatMap((capability) => OWN_WORDS[capability] ?? [])];
}

function details(model: Model): object {
  const parameter_size = `${billions(model).toFixed(1)}B`;
  return { format: "gguf", family: FAMILY, families: [FAMILY], parameter_size, quantization_level: "Q4_K_M" };
}

/** Read from a tag such as `:14b`. */
function billions({ id }: Model): number {
  return Number(/:([\d.]+)b/.exec(id)?.[1] ?? 7);
}

function size(model: Model): number {
  return Math.round(billions(model) * BYTES_PER_BILLION);
}
