/** Edits that splice the text. Printing the parsed document again would reflow what people have laid out. */

import type { Node, Pair, YAMLMap } from "yaml";
import { yaml } from "./yaml-file.ts";

const DISCOVERY_NOTE = "# Only the endpoints named here are used. Each takes its URL and key from the environment.";

/** The text with an endpoint's priority set. It is unchanged when the endpoint is not written out under `endpoints`. */
export function withPriority(text: string, name: string, priority: number): string {
  const { isAlias, isMap } = yaml();
  const endpoints = pairIn(rootOf(text), "endpoints")?.value;
  const { key, value: entry } = pairIn(endpoints, name) ?? {};
  if (!key || !entry) return text;
  const setting = `priority: ${priority}`;
  const old = pairIn(entry, "priority")?.value;
  if (old) return replace(text, old, String(priority));
  if (isAlias(entry)) return replace(text, entry, `{ <<: *${entry.source}, ${setting} }`);
  if (isMap(entry) && entry.flow) return intoFlowMap(text, entry, "priority", String(priority));
  if (!isMap(entry) && (start(entry) < end(entry) || (isMap(endpoints) && endpoints.flow))) {
    return replace(text, entry, `{ ${setting} }`);
  }
  const indent = isMap(entry) ? column(text, start(entry)) : column(text, start(key)) + 2;
  const lineEnd = end(key) + text.slice(end(key)).search(/[\r\n]|$/);
  return splice(text, lineEnd, lineEnd, lineBreak(text) + " ".repeat(indent) + setting);
}

/** The text with an `endpoints` section that names these providers. */
export function withEndpoints(text: string, providers: readonly string[]): string {
  const root = rootOf(text);
  const map = yaml().isMap(root) ? root : undefined;
  if (map?.flow) {
    const entries = Object.fromEntries(providers.map((provider) => [provider, { provider }]));
    return intoFlowMap(text, map, "endpoints", JSON.stringify(entries));
  }
  const indent = " ".repeat(map ? column(text, start(map)) : 0);
  const lines = [DISCOVERY_NOTE, "endpoints:", ...providers.flatMap((name) => [`  ${name}:`, `    provider: ${name}`])];
  const gap = text === "" ? [] : /[\r\n]$/.test(text) ? [""] : ["", ""];
  return text + [...gap, ...lines.map((line) => indent + line), ""].join(lineBreak(text));
}

/** A file that is also JSON stays so. */
function intoFlowMap(text: string, map: YAMLMap, key: string, value: string): string {
  const at = start(map) + 1;
  const space = /^\s*/.exec(text.slice(at))?.[0] ?? "";
  const setting = `${/^\s*\{/.test(text) ? `"${key}"` : key}: ${value}`;
  return splice(text, at, at, map.items.length > 0 ? `${space}${setting},${space ? "" : " "}` : setting);
}

function rootOf(text: string): unknown {
  // Offsets must stay true, so only a CR without LF is replaced.
  return yaml().parseDocument(text.replace(/\r(?!\n)/g, "\n"), { merge: true }).contents;
}

function pairIn(map: unknown, key: string): Pair<Node, Node> | undefined {
  return yaml().isMap<Node, Node>(map) ? map.items.find((pair) => String(pair.key) === key) : undefined;
}

const start = (node: Node): number => node.range?.[0] ?? 0;
const end = (node: Node): number => node.range?.[1] ?? 0;
const lineBreak = (text: string): string => /\r\n?|\n/.exec(text)?.[0] ?? "\n";

function column(text: string, offset: number): number {
  return offset - Math.max(text.lastIndexOf("\n", offset), text.lastIndexOf("\r", offset)) - 1;
}

function replace(text: string, node: Node, replacement: string): string {
  return splice(text, start(node), end(node), replacement);
}

function splice(text: string, from: number, to: number, inserted: string): string {
  return text.slice(0, from) + inserted + text.slice(to);
}
