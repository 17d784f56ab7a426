import { createRequire } from "node:module";
import type * as Yaml from "yaml";
import { messageOf } from "../chat/index.ts";
import { ConfigError } from "./error.ts";

/** Loaded on first use, since most starts have no file to read. */
export function yaml(): typeof Yaml {
  return createRequire(import.meta.url)("yaml") as typeof Yaml;
}

export interface YamlFile {
  readonly value: unknown;
  /** The line of the key at `path`, or of the nearest one above it. */
  lineOf(path: readonly PropertyKey[]): number;
}

export function parseYaml(file: string, text: string): YamlFile {
  const { LineCounter, parseDocument } = yaml();
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const [error] = document.errors;
  if (error) {
    const { line } = lineCounter.linePos(error.pos[0]);
    const hint = hintFor(text.split("\n")[line - 1] ?? "");
    throw new ConfigError(`${file}:${line}: not valid YAML: ${error.message}.${hint}`);
  }
  try {
    return { value: document.toJS(), lineOf: (path) => lineCounter.linePos(offsetOf(document.contents, path)).line };
  } catch (cause) {
    throw new ConfigError(`${file}: not valid YAML: ${messageOf(cause)}.`);
  }
}

function hintFor(line: string): string {
  if (line.includes("\u00a0")) return " The line holds a no-break space; type a plain one.";
  // Inside brackets or braces, YAML reads the brace of a reference as its own.
  return /[[{].*[^"']\$\{/.test(line) ? " Put quotes around a reference." : "";
}

function offsetOf(root: unknown, path: readonly PropertyKey[]): number {
  const { isMap, isNode, isSeq } = yaml();
  let node = root;
  let offset = 0;
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === String(key)) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    const marker = pair?.key ?? node;
    if (isNode(marker) && marker.range) offset = marker.range[0];
  }
  return offset;
}
