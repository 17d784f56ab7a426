import { PROTOCOLS } from "../../chat/index.ts";
import { type Config, type EndpointConfig, type Environment, type Problem, suggest } from "../../config/index.ts";
import { missingVariables, ollamaUrl } from "./address.ts";
import { PRESETS } from "./presets.ts";
import { type Draft, draftOf, entriesOf } from "./resolve.ts";

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e]*$/;
const FRAMING_HEADER = /^(content-length|transfer-encoding|accept-encoding|connection|keep-alive|upgrade|expect)$/i;
const DURATION = /^-?(\d+|(\d+(\.\d+)?(ns|us|ms|s|m|h))+)$/;

/** What the schema alone cannot find wrong with the endpoints. Values that may be secret are never quoted. */
export function checkEndpoints(config: Config, env: Environment): Problem[] {
  const problems = Object.entries(config.endpoints ?? {}).flatMap(([name, entry]) => {
    const draft = draftOf(name, entry, config, env);
    const found = [...completeness(entry, draft, env), ...headerProblems(entry, draft), ...valueProblems(entry)];
    return found.map(({ path, message }) => ({ path: ["endpoints", name, ...path], message }));
  });
  if (!config.endpoints && !ollamaUrl(env.OLLAMA_HOST)) {
    problems.push({ path: ["OLLAMA_HOST"], message: "is not an address. Write it as host, host:port or a URL" });
  }
  const names = Object.keys(entriesOf(config, env));
  const { primary } = config.routing;
  if (primary !== undefined && !names.includes(primary)) {
    problems.push({ path: ["routing", "primary"], message: `is not an endpoint. ${suggest(primary, names)}` });
  }
  return problems;
}

function completeness(entry: EndpointConfig, draft: Draft, env: Environment): Problem[] {
  const { preset, protocol } = draft;
  if (entry.provider !== undefined && !preset) {
    return [
      { path: ["provider"], message: `is not a known provider. ${suggest(entry.provider, [...PRESETS.keys()])}` },
    ];
  }
  if (!protocol) return [{ path: [], message: `needs a provider, or a protocol (${PROTOCOLS.join(", ")}) and a url` }];
  if (protocol === "command") {
    return entry.url
      ? [{ path: ["url"], message: "has no use with protocol command. Name the program in command" }]
      : [];
  }
  if (entry.command !== undefined) return [{ path: ["command"], message: "needs protocol: command" }];
  const lack = urlLack(entry, draft, env) ?? keyLack(entry, draft);
  return lack ? [{ path: [], message: lack }] : [];
}

function urlLack(
  entry: EndpointConfig,
  { provider, preset, protocol, url }: Draft,
  env: Environment,
): string | undefined {
  if (entry.url) return undefined;
  if (provider === "ollama" && !url) return "needs a url, since OLLAMA_HOST names no Ollama server";
  const missing = missingVariables(preset?.url ?? "", env);
  if (!url) return missing.length > 0 ? `needs a url, or the variable ${missing.join(" and ")}` : "needs a url";
  const family = (name = "openai-chat"): string => name.replace(/-.*/, "");
  const elsewhere = !preset?.local && family(preset?.protocol) !== family(protocol);
  return elsewhere ? `needs a url, since the one known for ${provider} does not speak ${protocol}` : undefined;
}

/** With a url of the user's own, a gateway may add the key. */
function keyLack(entry: EndpointConfig, { preset, keys }: Draft): string | undefined {
  const needless = entry.url || entry.pass_client_key || !entry.enabled || Object.keys(entry.headers).length > 0;
  if (!preset || preset.local || needless || keys.length > 0) return undefined;
  return `has no key. Set ${preset.keys.join(" or ")}, or list some under keys`;
}

function headerProblems(entry: EndpointConfig, draft: Draft): Problem[] {
  const problems = Object.entries(entry.headers).flatMap(([name, value]) => {
    const fault = HEADER_VALUE.test(value.trim()) ? nameFault(name) : "must be one line of ASCII text";
    return fault ? [{ path: ["headers", name], message: fault }] : [];
  });
  const authFault = entry.auth_header === undefined ? undefined : nameFault(entry.auth_header);
  if (authFault) problems.push({ path: ["auth_header"], message: authFault });
  if (!draft.keys.every((key) => HEADER_VALUE.test(key))) {
    const source = draft.keyVariable ? ` (from ${draft.keyVariable})` : "";
    problems.push({ path: ["keys"], message: `holds a key${source} with a line break or a character outside ASCII` });
  }
  return problems;
}

function nameFault(name: string): string | undefined {
  if (!HEADER_NAME.test(name)) return "is not a valid header name";
  return FRAMING_HEADER.test(name) ? "is a header that deltaproxy sets itself. Remove it" : undefined;
}

function valueProblems({ keep_alive }: EndpointConfig): Problem[] {
  if (typeof keep_alive !== "string" || DURATION.test(keep_alive)) return [];
  return [{ path: ["keep_alive"], message: 'must be seconds or a duration such as "30m"; -1 keeps the model loaded' }];
}
