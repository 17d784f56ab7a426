#!/usr/bin/env node
import { ConfigError, type EndpointConfig, loadConfig } from "../../src/config/index.ts";

// Prints the models that the configuration names for this container's Ollama, one on each line.

const LOOPBACK = ["127.0.0.1", "localhost", "[::1]"];

function isOwnOllama(name: string, { protocol, provider, url, enabled }: EndpointConfig): boolean {
  return enabled && (provider ?? protocol ?? name) === "ollama" && (!url || LOOPBACK.includes(new URL(url).hostname));
}

try {
  for (const [name, endpoint] of Object.entries(loadConfig({}).config.endpoints ?? {})) {
    if (isOwnOllama(name, endpoint)) for (const model of Object.keys(endpoint.models ?? {})) console.log(model);
  }
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
