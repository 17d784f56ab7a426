import type { Protocol } from "../../chat/index.ts";
import { KEY_IN_PATH, unescaped } from "../settings/address.ts";
import type { Settings } from "../settings/resolve.ts";

const AUTH_HEADERS: Partial<Record<Protocol, string>> = { anthropic: "x-api-key", gemini: "x-goog-api-key" };
const SECRET_NAME = /key|token|secret|auth|cookie|pass|sig|code/i;
/** Shorter ones are placeholders such as "none", and hiding those would garble messages. */
const SHORTEST_SECRET = 6;

/** The header that carries a key, and its value. */
export function authorisation({ protocol, authHeader }: Settings, key: string): readonly [string, string] {
  // Anthropic takes an OAuth token, which a client may pass through, only as a bearer.
  const usual = key.startsWith("sk-ant-oat") ? undefined : AUTH_HEADERS[protocol];
  const name = authHeader ?? usual ?? "authorization";
  return [name, name === "authorization" && !key.includes(" ") ? `Bearer ${key}` : key];
}

export function basicAuth(login: string): string {
  return `Basic ${Buffer.from(login).toString("base64")}`;
}

/** Hides an endpoint's secrets, and the key of one call, wherever they are echoed. */
export function redact(text: string, settings: Settings, callKey?: string): string {
  const secrets = [callKey ?? "", ...secretsOf(settings)]
    .map((secret) => secret.trim().replace(/^(Bearer|Basic) /i, ""))
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .flatMap((secret) => [secret, JSON.stringify(secret).slice(1, -1), secret.replaceAll("/", "\\/"), escaped(secret)])
    .sort((a, b) => b.length - a.length);
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, "[redacted]"), text);
}

function escaped(secret: string): string {
  return new URLSearchParams({ s: secret }).toString().slice(2);
}

function secretsOf({ keys, address, written }: Settings): string[] {
  const named = [...Object.entries(written.headers), ...new URLSearchParams(address?.query)];
  const login = address?.login;
  const pathKey = KEY_IN_PATH.exec(address?.root ?? "")?.[1];
  return [
    ...keys,
    ...(pathKey ? [pathKey, unescaped(pathKey)] : []),
    ...named.filter(([name]) => SECRET_NAME.test(name)).map(([, value]) => value),
    ...(login ? [basicAuth(login), login.slice(login.indexOf(":") + 1)] : []),
    ...(written.proxy ? [unescaped(new URL(written.proxy).password)] : []),
  ];
}
