import type { LoadedConfig } from "../../config/index.ts";
import { redactSecrets } from "../../secrets/index.ts";

/** Of one length, so that it does not even tell a secret's. */
export const MASK = "********";

const SECRET_VARIABLE = /KEY|TOKEN|SECRET|PASSW|CREDENTIAL/i;
/** A shorter value, such as the stand-in key `ollama`, would mask ordinary words. */
const SHORTEST_SECRET = 8;

/** Gives a function that hides the secrets in a text: those that the proxy knows, and those that look like one. */
export function masker({ loaded, masterKey }: { loaded: LoadedConfig; masterKey: string }): (text: string) => string {
  const variables = Object.entries(loaded.env).flatMap(([name, value]) => (SECRET_VARIABLE.test(name) && value) || []);
  const keys = Object.values(loaded.config.endpoints ?? {}).flatMap((endpoint) => endpoint.keys ?? []);
  const known = [masterKey, ...keys, ...variables].filter(({ length }) => length >= SHORTEST_SECRET);
  known.sort((a, b) => b.length - a.length);
  return (text) => redactSecrets(known.reduce((rest, secret) => rest.replaceAll(secret, MASK), maskUrl(text)));
}

/** A URL can carry a secret as its login, in its query, or after `/k/` when it leads to another deltaproxy. */
function maskUrl(text: string): string {
  if (!/^\s*\w+:\/\//.test(text) || !URL.canParse(text)) return text;
  const { protocol, username, password, host, pathname, search } = new URL(text);
  const path = pathname.replace(/^\/k\/[^/]+/, `/k/${MASK}`).replace(/^\/$/, "");
  return `${protocol}//${username || password ? `${MASK}@` : ""}${host}${path}${search && `?${MASK}`}`;
}
