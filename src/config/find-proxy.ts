import { ConfigError } from "./error.ts";
import { type ConfigSources, loadConfig } from "./load.ts";
import { readMasterKey } from "./master-key.ts";

/** The URL at which a server that listens on `host` is reached from this machine. */
export function localUrl(host: string, port: number): string {
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}

/** Where a command finds the running proxy, and the key to use. */
export function findProxy(options: { readonly proxy?: string } & Pick<ConfigSources, "configFile" | "env"> = {}): {
  url: string;
  key: string | undefined;
} {
  const { config, env } = loadConfig({ configFile: options.configFile, env: options.env, asClient: true });
  const named = options.proxy ?? env.DELTAPROXY_URL;
  return { url: named ? rootUrl(named) : localUrl(config.server.host, config.server.port), key: readMasterKey(config) };
}

function rootUrl(given: string): string {
  const url = given.includes("://") ? given : `http://${given}`;
  if (!/^https?:/.test(url) || !URL.canParse(url)) {
    throw new ConfigError(`"${given}" is not a proxy's URL. Give one such as http://127.0.0.1:4000.`);
  }
  return url.replace(/\/(v1\/?)?$/, "");
}
