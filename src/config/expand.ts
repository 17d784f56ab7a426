import { isArray, isObject } from "../chat/index.ts";
import type { Problem } from "./error.ts";
import { readText, resolvePath } from "./files.ts";
import type { Environment } from "./schema.ts";

const REFERENCE = /\$(\$?)\{(?:file:([^}]+)|([A-Za-z_]\w*)(?::-([^}]*))?)\}/g;

/** This one is optional wherever it is named: without it, a master key is generated. */
const OPTIONAL_VARIABLE = "DELTAPROXY_API_KEY";

export interface Expansion {
  readonly env: Environment;
  /** The folder that `${file:PATH}` is relative to. */
  readonly base: string;
  readonly problems: Problem[];
}

/** Fills in `${VAR}`, `${VAR:-default}` and `${file:PATH}` in every string. `$${…}` stands for itself. */
export function expand(value: unknown, expansion: Expansion, path: readonly PropertyKey[] = []): unknown {
  if (typeof value === "string") return expandString(value, expansion, path);
  if (isArray(value)) return value.map((item, index) => expand(item, expansion, [...path, index]));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, expand(item, expansion, [...path, key])]));
}

function expandString(text: string, { env, base, problems }: Expansion, path: readonly PropertyKey[]): string {
  return text.replace(REFERENCE, (whole, escaped: string, file?: string, name = "", fallback?: string) => {
    if (escaped) return whole.slice(1);
    const value = file ? readText(resolvePath(file, base, env))?.trim() : env[name] || fallback;
    if (value === undefined && name !== OPTIONAL_VARIABLE) {
      const message = file
        ? `names the file ${file}, which does not exist`
        : `needs ${name}, which is not set. Export it, or put it in a .env beside the configuration file`;
      problems.push({ path, message });
    }
    return value ?? "";
  });
}
