import { isArray, isObject } from "../../chat/index.ts";
import { masterKeyFile } from "../../config/index.ts";
import type { EndpointStatus } from "../../endpoints/index.ts";
import type { App } from "../app.ts";
import { MASK, masker } from "./mask.ts";
import type { Setting } from "./types.ts";

type Path = readonly string[];

/** Every setting that has a value, in the schema's order, with what was discovered or changed while running. */
export function settingsInForce(app: App): Setting[] {
  const { config, originOf } = app.loaded;
  const mask = masker(app);
  const origins = new Map(config.server.api_key ? [] : [["server.api_key", masterKeyFile(config)]]);
  const endpoints = app.fleet.status().map((endpoint) => {
    const { name, provider, protocol, url, priority, enabled, keys } = endpoint;
    const written = config.endpoints?.[name];
    for (const [key, origin] of ownOrigins(endpoint, written?.enabled ?? true)) {
      origins.set(`endpoints.${name}.${key}`, origin);
    }
    return [name, { provider, protocol, url, keys: keys.map(() => MASK), ...written, priority, enabled }];
  });
  const { server, ...rest } = config;
  const inForce = { server: { ...server, api_key: MASK }, ...rest, endpoints: Object.fromEntries(endpoints) };
  return leaves(inForce, []).map(([path, value]) => {
    const name = path.join(".");
    const values = (isArray(value) ? value : [value]).map((each) => (isSecret(path) ? MASK : mask(String(each))));
    return { name, value: values.join(", "), origin: origins.get(name) ?? originOf(path) };
  });
}

function ownOrigins(endpoint: EndpointStatus, configuredEnabled: boolean): [key: string, origin: string][] {
  const origins = {
    provider: endpoint.discovered && "discovered",
    url: endpoint.discovered && "discovered",
    keys: endpoint.keyVariable,
    priority: endpoint.priority !== endpoint.configuredPriority && "console",
    enabled: endpoint.enabled !== configuredEnabled && "console",
  };
  return Object.entries(origins).flatMap(([key, origin]) => (origin ? [[key, origin]] : []));
}

/** A list of plain values is one leaf, and an empty one is none. */
function leaves(value: unknown, path: Path): [Path, unknown][] {
  if (value === undefined) return [];
  const branches = isObject(value) || (isArray(value) && value.every(isObject));
  return branches ? Object.entries(value).flatMap(([key, item]) => leaves(item, [...path, key])) : [[path, value]];
}

/** Any header may be a credential, whatever it is called. */
function isSecret([section, , key]: Path): boolean {
  return section === "endpoints" && (key === "keys" || key === "headers");
}
