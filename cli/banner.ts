import { existsSync } from "node:fs";
import { formatUsd, toMicros } from "../src/budget/index.ts";
import type { EndpointStatus } from "../src/endpoints/index.ts";
import type { RunningProxy } from "../src/index.ts";
import { VERSION } from "../src/server/version.ts";
import { printable } from "../src/wording/index.ts";

const MODELS_NAMED = 4;

/** What the proxy found, where it listens and what to do next. */
export function banner(proxy: RunningProxy): string {
  const { url, config, configFile } = proxy;
  const endpoints = proxy.endpoints();
  const [daily, monthly] = [config.budget.daily_usd, config.budget.monthly_usd].map((usd) => formatUsd(toMicros(usd)));
  const facts = [
    ...endpoints.map((endpoint) => [endpoint.name, describe(endpoint)]),
    ["budget", `${daily} a day, ${monthly} a month`],
    ["settings", configFile && existsSync(configFile) ? configFile : "the defaults (deltaproxy init writes a file)"],
    ["data", config.data_dir],
  ];
  const width = Math.max(...facts.map(([name = ""]) => name.length));
  const lines = [
    `deltaproxy ${VERSION} is listening on ${url}`,
    "",
    ...facts.map(([name = "", fact]) => `  ${name.padEnd(width)}  ${fact}`),
    "",
    ...(endpoints.some(({ models }) => models.length > 0) ? nextSteps(proxy) : noModel(config.endpoints !== undefined)),
  ];
  return `${lines.map(printable).join("\n")}\n\n`;
}

function describe({ url, health, models, lastError, keyVariable }: EndpointStatus): string {
  const source = keyVariable ?? url;
  if (health === "disabled") return `${source}: disabled`;
  if (health === "down") return `${source}: not answering${lastError ? ` (${lastError.message})` : ""}`;
  const more = models.length > MODELS_NAMED ? [`and ${models.length - MODELS_NAMED} more`] : [];
  return `${source}: ${[...models.slice(0, MODELS_NAMED).map(({ id }) => id), ...more].join(", ") || "no models yet"}`;
}

function nextSteps({ url, config }: RunningProxy): string[] {
  const key = config.server.api_key ? ` -H "Authorization: Bearer $DELTAPROXY_API_KEY"` : "";
  return [
    "Next:",
    `  curl ${url}/v1/chat/completions${key} -d '{"messages":[{"role":"user","content":"Hello"}]}'`,
    "  deltaproxy run claude      start an agent on it (also codex, opencode, aider and others)",
    "  deltaproxy-watch .         tell models of your own edits",
  ];
}

function noModel(configured: boolean): string[] {
  return [
    "No model is available yet. To get one:",
    '  start Ollama (https://ollama.com) and run "ollama pull qwen2.5-coder:7b"; it is picked up as it appears',
    configured
      ? "  or add a cloud endpoint under endpoints in the configuration"
      : "  or set a provider's key, such as ANTHROPIC_API_KEY or OPENAI_API_KEY, and start again",
  ];
}
