import type { Protocol } from "../../chat/index.ts";
import type { Environment } from "../../config/index.ts";

/** Where an endpoint's API is. */
export interface Address {
  readonly origin: string;
  /** The path of the API's root, without a final slash. */
  readonly root: string;
  /** To be tried when `root` gives 404. */
  readonly otherRoot?: string;
  /** Added to every call, without its `?`. */
  readonly query: string;
  /** `user:password`, from the URL. */
  readonly login?: string;
  /** Without login, query and the key in another deltaproxy's `/k/KEY`, which are or may be secret. */
  readonly shown: string;
}

/** How another deltaproxy takes its key in a URL. */
export const KEY_IN_PATH = /^\/k\/([^/]+)/;

const OLLAMA_PORT = "11434";
const PLACEHOLDER = /\{(\w+)(?:=([^}]*))?\}/g;
const PASTED_ROUTE = /\/(chat\/completions|responses|messages|api\/chat)$/;
const VERSIONED = /\/v\d[a-z\d]*(\/|$)/;

export function addressOf(url: string, protocol: Protocol): Address {
  const { origin, pathname, search, username, password } = new URL(url);
  const path = `/${pathname.split("/").filter(Boolean).join("/")}`.replace(PASTED_ROUTE, "").replace(/\/$/, "");
  const login = username || password ? `${unescaped(username)}:${unescaped(password)}` : undefined;
  const shown = origin + path.replace(KEY_IN_PATH, "/k/********");
  return { origin, ...rootsOf(path, protocol), query: search.slice(1), login, shown };
}

function rootsOf(path: string, protocol: Protocol): Pick<Address, "root" | "otherRoot"> {
  if (protocol === "ollama") return { root: path.replace(/\/(v1|api)$/, "") };
  if (protocol === "anthropic") return { root: `${path.replace(/\/v1$/, "")}/v1` };
  if (VERSIONED.test(path)) return { root: path };
  if (protocol === "gemini") return { root: `${path}/v1beta` };
  // Some gateways serve the OpenAI API right under their path, and others under its /v1.
  return path ? { root: path, otherRoot: `${path}/v1` } : { root: "/v1" };
}

/** A part of a URL as it was meant. A stray `%` in a password stands for itself. */
export function unescaped(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** The variables that a preset's URL needs and the environment lacks. */
export function missingVariables(template: string, env: Environment): string[] {
  return [...template.matchAll(PLACEHOLDER)].flatMap(([, name = "", fallback]) => (env[name] || fallback ? [] : name));
}

/** A preset's URL, unless a variable that it needs is missing. */
export function fillUrl(template: string, env: Environment): string | undefined {
  if (missingVariables(template, env).length > 0) return undefined;
  const url = template.replace(PLACEHOLDER, (_, name, fallback) => encodeURIComponent(env[name]?.trim() || fallback));
  return URL.canParse(url) ? url : undefined;
}

/** Reads `OLLAMA_HOST` as Ollama does: scheme, host and port are each optional. `undefined` when it is no address. */
export function ollamaUrl(setting = ""): string | undefined {
  const written = setting.trim().replace(/^["']|["']$/g, "");
  const [, scheme, authority = "", path] = /^(?:(https?):\/\/)?([^/]*)(.*)$/is.exec(written) ?? [];
  if (written === "ollama.com") return "https://ollama.com";
  if (path?.startsWith("//")) return undefined;
  const bareIpv6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(authority);
  const host = bareIpv6 ? `[${authority}]` : authority.replace(/^(?=:|$)/, "127.0.0.1");
  // With a scheme and no port, Ollama takes the scheme's own port.
  const port = scheme || /:\d+$/.test(host) ? "" : `:${OLLAMA_PORT}`;
  const text = `${scheme ?? "http"}://${host}${port}${path}`;
  if (!URL.canParse(text)) return undefined;
  const url = new URL(text);
  // The same variable tells the server where to listen, and "everywhere" cannot be dialled on every system.
  if (url.hostname === "0.0.0.0") url.hostname = "127.0.0.1";
  if (url.hostname === "[::]") url.hostname = "[::1]";
  return url.href;
}
