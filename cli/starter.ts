import { stringify } from "yaml";
import type { LoadedConfig } from "../src/config/index.ts";
import type { EndpointStatus } from "../src/endpoints/index.ts";
import { printable } from "../src/wording/index.ts";

export const SCHEMA_FILE = "deltaproxy.schema.json";
const MODELS_SHOWN = 8;

/** A first configuration that behaves as discovery did. It names each key's variable, never its value. */
export function starterConfig(endpoints: readonly EndpointStatus[], { config, env }: LoadedConfig): string {
  const entries = endpoints.flatMap((endpoint) => entry(endpoint, env.OLLAMA_HOST ?? ""));
  return `# yaml-language-server: $schema=./${SCHEMA_FILE}
# Every setting is optional, and a running proxy picks up changes. Check this file with: deltaproxy doctor

# Only these are contacted. Without this section, endpoints are discovered at each start.
# \${VAR} comes from the environment, or from a .env beside this file.
endpoints:
${entries.map((line) => `  ${line}`).join("\n")}

budget: # hard caps, in US dollars; local models stay usable
  daily_usd: ${config.budget.daily_usd}
  monthly_usd: ${config.budget.monthly_usd}

routing:
  strategy: priority # priority | cheapest | fastest

context:
  fold: true # send repeated lines once
  inject: changes # off | changes | full: what models are told of a watched project
  mask: false # drop old tool results: cheaper, but lossy

# server:
#   host: 127.0.0.1
#   port: 4000
`;
}

function entry({ name, provider, url, priority, keyVariable, models }: EndpointStatus, ollamaHost: string): string[] {
  // An address with a password in it stays in the environment.
  const hasOwnUrl = provider === "ollama" && !ollamaHost.includes("@");
  const found = models.slice(0, MODELS_SHOWN).map(({ id, tier, capabilities }) => {
    const facts = capabilities.includes("chat") ? `tier: ${tier}` : "capabilities: [embedding]";
    return `  #   ${printable(stringify(id, { lineWidth: 0 }).trim())}: { ${facts} }`;
  });
  return [
    `${name}:`,
    `  provider: ${provider}`,
    ...(hasOwnUrl ? [`  url: ${url}`] : []),
    ...(keyVariable ? [`  keys: ["\${${keyVariable}}"]`] : []),
    `  priority: ${priority} # 1 is tried first`,
    ...(found.length > 0 ? ["  # models: # name them to choose which are used, and up to which tier", ...found] : []),
  ];
}
